"""An edge node on line1, and its host."""
import contextlib

import pytest

from rig.device import Device
from rig.sparkplug import GROUP, Host, Tap, figures
from rig.waiting import wait_until

TAGS = """name,device,address,type,scale,unit,access,min,max,description
level,,0x1400,u16,0.1,%,r,0,100,Tank level
door,,0x1000.3,bool,,,r,,,
lamp,,0x2000,u8,,,rw,,,
speed,0x35,0x7100,u16,,rpm,r,,,
count,0x35,0x7104,u32,,,r,,,
setpoint,0x35,0x7500,i16,,rpm,rw,-100,3000,
valve,0x35,0x7502.0,bool,,,rw,,,
drain,0x35,0x7502.1,bool,,,rw,,,
flow,0x36,0x7100,u8,,,r,,,
"""


@pytest.fixture
def host(cleanup, broker):
    return cleanup.enter_context(contextlib.closing(Host(broker)))


@pytest.fixture
def tap(cleanup, broker):
    return cleanup.enter_context(contextlib.closing(Tap(broker.port)))


@pytest.fixture
def tag_file(tmp_path):
    path = tmp_path / "tags.csv"
    path.write_text(TAGS)
    return path


@pytest.fixture
def edge(start, host, broker, tag_file):
    """edge(bus={...}, top={...}, **sparkplug) runs a gateway. It stops before the host does."""
    def make(bus=None, top=None, **sparkplug):
        return start({"tags": str(tag_file), "address": "0x06", **(bus or {})},
                     sparkplug={"group": GROUP, "url": broker.url, "batch_ms": 0, **sparkplug},
                     **top or {})
    return make


@pytest.fixture
def pump(wire):
    """Device 0x35, which answers the gateway's first reads."""
    return Device(wire, 0x35, {0x7100: bytes(8), 0x7500: bytes(3)})


@pytest.fixture
def run_pump(edge, pump, host):
    """Like edge, and returns when the host knows all of the pump and no history is left."""
    def make(**options):
        gateway = edge(**options)
        pump.upload(0xF008, "33")
        wait_until(lambda: all(host.present("line1-0x35", name) is not None
                               for name in ("speed", "count", "setpoint", "valve", "Device/State")),
                   "the pump's first values")
        figures(gateway, events_queued=0, pending_bytes=0)
        return gateway
    return make

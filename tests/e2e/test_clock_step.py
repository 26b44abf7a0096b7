"""A board without a clock learns the time late: the step disturbs no timeout and no order."""
import time
from pathlib import Path

import pytest

from rig.events import mqtt_figures, wait_for_figures
from rig.plant import device, register
from rig.proxy import proxy_before
from rig.waiting import wait_until

TEN_YEARS = 10 * 365 * 86400
each_way = pytest.mark.parametrize("seconds", [TEN_YEARS, -TEN_YEARS], ids=["forward", "back"])


class WallClock:
    """That of a process which is started with `env`. Its monotonic clock is left alone."""

    def __init__(self, folder):
        self.path = folder / "offset"
        self.step_to(0)
        self.env = {"LD_PRELOAD": str(next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"))),
                    "FAKETIME_TIMESTAMP_FILE": str(self.path), "FAKETIME_NO_CACHE": "1",
                    "FAKETIME_DONT_FAKE_MONOTONIC": "1", "NO_FAKE_STAT": "1",
                    "ASAN_OPTIONS": "verify_asan_link_order=0"}

    def step_to(self, offset_seconds):
        draft = self.path.with_suffix(".new")
        draft.write_text(f"{offset_seconds:+}\n")
        draft.replace(self.path)


@pytest.fixture
def clock(tmp_path):
    return WallClock(tmp_path)


def decade_of(ts):
    """How many steps of ten years a time lies from now."""
    return round((ts / 1000 - time.time()) / TEN_YEARS)


def assert_stepped(gateway, seconds):
    gateway.post("reload").expect(200)
    gateway.wait_for_log("reload: done")
    year = int(gateway.log.splitlines()[-1][:4])
    assert abs(year - time.gmtime(time.time() + seconds).tm_year) <= 1


@each_way
def test_nothing_times_out_early(start, wire, broker, clock, seconds):
    gateway = start(env=clock.env, mqtt={"url": broker.url, "keepalive_s": 600})
    wait_for_figures(gateway, connected=True)
    wire.send(0x1400, 0x20, 0x19, "01")
    gateway.wait_for(device(0x20), online=True)
    reading = gateway.begin("GET", register(0x35, 0x7100, "length=1"))
    wire.inbox.take(lambda frame: frame.address == 0x7100)

    clock.step_to(seconds)
    wire.send(0x1401, 0x21, 0x19, "02")  # makes the host look at its deadlines
    gateway.wait_for(device(0x21), online=True)
    wire.send(0x7100, 0x35, 0x19, "2A")
    reading.result().expect(200, data="2A")
    gateway.get(device(0x20)).expect(200, online=True)
    gateway.get("buses/line1/registers/0x1400?length=1").expect(200, quality="good")
    assert mqtt_figures(gateway)["connections"] == 1
    assert_stepped(gateway, seconds)


@each_way
def test_everything_still_times_out(start, wire, broker, clock, seconds):
    topics = broker.subscribe()
    gateway = start(env=clock.env, bus={"timeout_ms": 500, "device_timeout_ms": 1000},
                    mqtt={"url": broker.url, "state_interval_ms": 500})
    wire.send(0x1400, 0x20, 0x19, "01")
    topics.take("line1/system/0x1000/5")
    reading = gateway.begin("GET", register(0x35, 0x7100, "length=1"))
    wire.inbox.take(lambda frame: frame.address == 0x7100)

    clock.step_to(seconds)
    wire.send(0x1400, 0x20, 0x19, "02")
    reading.result().expect(504)
    topics.take("line1/device/0x20", online=False)
    topics.take("line1/system/0x1000/5",
                blocks=[{"address": "0x1400", "data": "02", "quality": "stale"}])
    assert_stepped(gateway, seconds)


def test_the_spool_keeps_the_order_of_arrival(new_gateway, broker, clock, cleanup, tmp_path):
    """On sim:, since a socket's frames get their time from the kernel, which is not fooled."""
    proxy = cleanup.enter_context(proxy_before(broker))
    proxy.refusing = True
    gateway = new_gateway(env=clock.env, buses=[{"port": "sim:"}], mqtt={"url": proxy.url},
                          state_dir=str(tmp_path / "state")).start()
    for offset in (0, TEN_YEARS, -TEN_YEARS):
        clock.step_to(offset)
        before = mqtt_figures(gateway)
        last = wait_for_figures(
            gateway, events_received=lambda count: count > before["events_received"],
            spool_writes=lambda count: count > before["spool_writes"])["events_received"]
    proxy.refusing = False

    def delivered():
        return [payload for topic, payload in list(proxy.accepted) if "/event/" in topic]
    wait_until(lambda: len(delivered()) >= last, "the spooled events")
    events = delivered()
    assert [event["seq"] for event in events] == list(range(1, len(events) + 1))
    assert list(dict.fromkeys(decade_of(event["ts"]) for event in events)) == [0, 1, -1]

"""What every way of shipping the gateway must do: a frame goes up, and a write goes down."""
import json
import time
import urllib.request

from rig.device import Device
from rig.ports import free_port
from rig.waiting import PATIENCE, wait_until

TOKEN = "a-token-for-this-check"
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))
# Saved as GBK, so that the C library's converters must be there.
TAGS = "name,device,address,type,scale,access\n水温,0x35,0x7100,i16,0.1,r\n".encode("gbk")


def call(port, path, body=None, token=TOKEN):
    """A GET, or with a body a PUT. None unless the answer is a success."""
    login = {"Authorization": f"Bearer {token}"} if token else {}
    request = urllib.request.Request(
        f"http://127.0.0.1:{port}{path}", body and json.dumps(body).encode(),
        {"Content-Type": "application/json", **login}, method="PUT" if body else "GET")
    try:
        with _DIRECT.open(request, timeout=PATIENCE) as reply:
            return json.load(reply) if "/api/" in path else reply.read()
    except OSError:
        return None


class MainJob:
    """Start a gateway with `variables` and with TAGS in TTGATE_TAGS, then call `run`."""

    def __init__(self, wire, broker):
        self.wire = wire
        self.port = free_port()
        self.topics = broker.subscribe()
        self.device = Device(wire, 0x35, {0x7100: "0000", 0x7500: "0000"})
        self.variables = {"TTGATE_ID": "test", "TTGATE_BUS": f"line1={wire.url}",
                          "TTGATE_ACCESS": "write", "TTGATE_MQTT": broker.url,
                          "TTGATE_HTTP": f"127.0.0.1:{self.port}", "TTGATE_TOKEN": TOKEN,
                          "TTGATE_TAGS_ENCODING": "gbk"}

    def wait_until_ready(self):
        wait_until(lambda: call(self.port, "/readyz"), "the gateway to be ready")

    def run(self):
        self.wait_until_ready()
        self.device.upload(0x7100, "29FF")
        event = self.topics.take("line1/event/0x35/0x7100", data="29FF")
        assert abs(event["ts"] / 1000 - time.time()) < 600
        self.topics.take("line1/tag/水温", value=-21.5, quality="good")

        path = "/api/v1/buses/line1/devices/0x35/registers/0x7500"
        assert call(self.port, path, {"data": "FFFF"}, token=None) is None
        assert call(self.port, path, {"type": "u16", "value": 0x1234})["confirmed"]
        assert self.device.load(0x7500, 2) == b"\x34\x12"
        assert b"<html" in call(self.port, "/")

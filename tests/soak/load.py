"""A gateway with all its bridges, and the kinds of work that the soak gives it."""
import collections
import itertools
import json
import signal
import socket
import time
import types

import paho.mqtt.client as paho

from rig.broker import PREFIX, Broker
from rig.device import Device
from rig.events import mqtt_figures, wait_for_figures
from rig.frames import message
from rig.gateway import Gateway
from rig.plant import BUS, device, register
from rig.stream import Stream
from rig.waiting import wait_until
from rig.wire import Wire

TAGS = """name,device,address,type,access,poll_ms
speed,0x35,0x7600,u16,rw,500
count,0x35,0x7100,u32,r,
level,,0x1400,u16,r,
"""
SIMULATED_BUS = {"name": "sim", "port": "sim:"}
# A request may meet a reload, or a machine too busy to answer in time.
DONE_OR_DISTURBED = (200, 503, 504)
# A Sparkplug metric's datatype and value, in protobuf.
BOOLEAN_TRUE, UINT16_OF_7 = b"\x20\x0B\x70\x01", b"\x20\x06\x50\x07"


class Load:
    """Each method in `work` does its thing once, and is given how often it has run before."""

    def __init__(self, folder, cleanup):
        self.folder = folder
        self.done = collections.Counter()
        self.wire = Wire()
        cleanup.callback(self.wire.close)
        self.wire.inbox = types.SimpleNamespace(put=lambda frame: None)
        Device(self.wire, 0x35, {0x7100: bytes(4), 0x7600: bytes(64)}, groups=[0x60])
        self.broker = Broker(folder)
        cleanup.callback(self.broker.stop)
        self.broker.start()

        self.line1 = {"name": "line1", "port": self.wire.url, "access": "write", "tags": "tags.csv",
                      "timeout_ms": 500}
        (folder / "tags.csv").write_text(TAGS)
        self.gateway = Gateway(folder, {
            "state_dir": str(folder / "state"), "buses": [self.line1],
            "mqtt": {"url": self.broker.url, "commands": True},
            "sparkplug": {"group": "soak", "commands": True},
        })
        cleanup.callback(self.gateway.stop)
        self.gateway.start()
        self.commander = self._connect_commander()
        cleanup.callback(self.commander.loop_stop)

    def work(self, rate):
        """Each kind with the seconds between two runs. Faults come as often at any rate."""
        return {self.send_events: 0.05 / rate, self.use_rest: 0.05 / rate,
                self.abandon_request: 0.5 / rate, self.visit_stream: 0.5 / rate,
                self.command_over_mqtt: 0.1 / rate, self.command_over_sparkplug: 0.2 / rate,
                self.reload: 3, self.restart_broker: 15}

    def _connect_commander(self):
        client = paho.Client(protocol=paho.MQTTv5)
        client.on_connect = lambda *_: client.subscribe(PREFIX + "line1/result")
        client.on_message = lambda _client, _data, result: self.done.update(
            {"MQTT commands": json.loads(result.payload)["status"] == 200})
        client.reconnect_delay_set(1, 1)
        client.connect("127.0.0.1", self.broker.port)
        client.loop_start()
        return client

    def send_events(self, turn):
        value = turn.to_bytes(4, "little")
        self.wire.send_frames(*[message(0x7100, 0x35, 0x19, value)] * 8,
                              message(0x1400, 0x35, 0x19, value[:2]),
                              message(0x7500, 0x35, 0x1A, [0x17, 0x07]))

    def use_rest(self, turn):
        requests = [
            ("GET", register(0x35, 0x7600, "length=20"), None, DONE_OR_DISTURBED),
            ("PUT", register(0x35, 0x7602), {"data": "11" * 13}, DONE_OR_DISTURBED),
            ("PUT", f"{BUS}/tags/speed", {"value": turn % 3000}, DONE_OR_DISTURBED),
            ("GET", f"{BUS}/tags", None, [200]),
            ("GET", device(0x35, "/state"), None, DONE_OR_DISTURBED),
            ("GET", register(0x35, 0x7700, "length=1"), None, (502, 503, 504)),
            ("PUT", register(0x35, 0x7602), '{"data":', [400]),
            ("GET", "/metrics", None, [200]),
            ("GET", "/", None, [200]),
        ]
        method, path, body, statuses = requests[turn % len(requests)]
        reply = self.gateway.request(method, path, body)
        assert reply.status in statuses, f"{method} {path}: {reply.status} {reply.body}"
        self.done.update({"REST requests": 1,
                          "REST writes": method == "PUT" and reply.status == 200})

    def abandon_request(self, turn):
        """The client leaves in the middle of its headers, or while nobody answers its read."""
        request = (f"GET /api/v1/{register(0x5F, 0x7100, 'length=1')} HTTP/1.1\r\n"
                   "Host: localhost\r\n\r\n")
        with socket.create_connection(("127.0.0.1", self.gateway.port)) as client:
            client.sendall(request.encode()[:None if turn % 2 else 30])
            time.sleep(0.02)
        self.done["abandoned requests"] += 1

    def visit_stream(self, turn):
        path = ["stream?topic=%23", f"{BUS}/frames", "stream?topic=%2B/tag/%23"][turn % 3]
        with Stream(self.gateway, path) as stream:
            assert len(list(itertools.islice(stream.events(), 3))) == 3
            time.sleep(0.2)  # so that it leaves with events unread
        self.done["streams"] += 1

    def command_over_mqtt(self, turn):
        number = time.monotonic_ns()
        commands = [
            ("tag/speed/set", {"id": number, "value": turn % 3000}),
            ("command", {"id": number, "op": "read", "device": "0x35", "address": "0x7600",
                         "length": 8}),
            ("command", {"id": "again", "op": "groups", "device": "0x60"}),
            ("command", {"id": number, "op": "unknown"}),
        ]
        topic, payload = commands[turn % len(commands)]
        self.commander.publish(f"{PREFIX}line1/{topic}", json.dumps(payload))

    def command_over_sparkplug(self, turn):
        """Writes, of which every other has the wrong type, and now and then a rebirth."""
        if turn % 25 == 0:
            topic, name, value = "NCMD/test", b"Node Control/Rebirth", BOOLEAN_TRUE
        else:
            topic, name = "DCMD/test/line1-0x35", b"speed"
            value = UINT16_OF_7 if turn % 2 else BOOLEAN_TRUE
        metric = bytes([0x0A, len(name)]) + name + value
        self.commander.publish(f"spBv1.0/soak/{topic}", bytes([0x12, len(metric)]) + metric)

    def reload(self, turn):
        """In turn: other tags, a second bus, other rules, and a file with a mistake."""
        tags = TAGS + "".join(f"t{turn % 8}-{i},,0x{0x1500 + i:04X},u8,r,\n" for i in range(100))
        changes = [(tags, [self.line1]), (tags, [self.line1, SIMULATED_BUS]),
                   (TAGS, [{**self.line1, "timeout_ms": 600}]),
                   (TAGS + "bad,,1400,u8,r,\n", [self.line1])]
        self._apply(*changes[turn % 4], status=400 if turn % 4 == 3 else 200)
        self.done["reloads"] += 1

    def _apply(self, tags, buses, status):
        (self.folder / "tags.csv").write_text(tags)
        self.gateway.config["buses"] = buses
        self.gateway.write_config()
        self.gateway.post("reload").expect(status)

    def restart_broker(self, turn):
        """The outage lasts until its events have reached the spool."""
        writes = mqtt_figures(self.gateway)["spool_writes"]
        self.broker.stop(signal.SIGKILL if turn % 2 else signal.SIGTERM)
        for waited in itertools.count():
            self.send_events(0)  # the other threads may have finished
            time.sleep(1)
            if mqtt_figures(self.gateway)["spool_writes"] > writes + 1:
                break
            assert waited < 60, "nothing went to the spool"
        self.broker.start()
        self.done["broker restarts"] += 1

    def come_to_rest(self):
        """Back to the first configuration, with every event delivered."""
        self._apply(TAGS, [self.line1], status=200)
        figures = wait_for_figures(self.gateway, connected=True, events_queued=0)
        dropped = {key: figures[key] for key in figures if key.startswith("dropped_")}
        assert not any(dropped.values()), dropped
        self.done["events"] = figures["events_published"]
        wait_until(lambda: self.gateway.get("/readyz").status == 200, "Sparkplug to connect")
        self.done["Sparkplug writes"] = self.gateway.log.count("(tag speed) by sparkplug")

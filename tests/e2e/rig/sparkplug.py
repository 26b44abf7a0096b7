"""An independent Sparkplug host. It holds every message to the specification's rules."""
import json
import subprocess
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path

from rig.frames import message as frame
from rig.node_tools import node_tools_environment
from rig.proxy import Proxy
from rig.waiting import PATIENCE, Inbox, wait_until

GROUP, NODE, REBIRTH = "plant", "test", "Node Control/Rebirth"
BAD, GOOD, STALE = 0, 192, 500
_TYPES = {"Boolean", "Float", "Double", "String", "Bytes",
          *(f"{sign}Int{bits}" for sign in ("", "U") for bits in (8, 16, 32, 64))}


@dataclass
class Metric:
    type: str
    value: object
    historical: bool
    properties: dict  # key -> [type, value]
    property_counts: list
    fields: list  # the protobuf fields that hold a value
    name: str = None  # in data, the host fills it in from the alias
    alias: int = None
    ts: int = None
    description: str = None
    int_value: int = None

    def __post_init__(self):
        read = {"Int64": int, "UInt64": int, "Float": float, "Double": float,
                "Bytes": bytes.fromhex}.get(self.type)
        if read and self.value is not None:
            self.value = read(self.value)

    quality = property(lambda self: self.properties["Quality"][1])


@dataclass
class Message:
    topic: str
    qos: int
    retain: bool
    size: int
    metrics: list = field(repr=False)
    ts: int = None
    seq: int = None

    verb = property(lambda self: self.topic.split("/")[2])
    device = property(lambda self: "".join(self.topic.split("/")[4:]))

    def __getitem__(self, name):
        [metric] = [metric for metric in self.metrics if metric.name == name]
        return metric


class Rules:
    """What a host knows of one edge node. `hear` asserts that a message may come now."""

    def __init__(self):
        self.since_ms = time.time() * 1000 - 1
        self.bd_seq = self.seq = None
        self.births = {}  # device, or "" for the node -> {alias: metric}

    def hear(self, message):
        namespace, group, verb, node, *device = message.topic.split("/")
        assert (namespace, group, node) == ("spBv1.0", GROUP, NODE)
        assert verb[1:] in ("BIRTH", "DATA", "DEATH")
        assert len(device) == {"N": 0, "D": 1}[verb[0]] and all(device)
        assert (message.qos, message.retain) == (int(verb == "NDEATH"), False)
        if verb == "NDEATH":
            return self._node_death(message)
        assert self.since_ms <= message.ts <= time.time() * 1000, "the time is not UTC, or not now"
        if verb == "NBIRTH":
            self._node_birth(message)
        else:
            assert "" in self.births, "no NBIRTH stands"
            assert message.seq == (self.seq + 1) % 256, f"seq does not follow {self.seq}"
        self.seq = message.seq
        self._check_metrics(message.metrics)
        {"BIRTH": self._birth, "DATA": self._data, "DEATH": self._death}[verb[1:]](message)

    def _node_death(self, message):
        [metric] = message.metrics
        assert (metric.name, metric.type, message.seq) == ("bdSeq", "Int64", None)
        assert metric.value == self.bd_seq or not self.births, "it ends another birth"
        self.births = {}

    def _node_birth(self, message):
        assert message.seq == 0
        assert message["bdSeq"].type == "Int64" and 0 <= message["bdSeq"].value <= 255
        rebirth = message[REBIRTH]
        assert (rebirth.type, rebirth.value, rebirth.alias) == ("Boolean", False, None)
        self.bd_seq, self.births = message["bdSeq"].value, {}

    @staticmethod
    def _check_metrics(metrics):
        for metric in metrics:
            assert metric.ts and metric.type in _TYPES, metric
            assert bool(metric.fields) == (metric.value is not None), metric
            assert metric.property_counts == [len(metric.properties)] * 2, metric
            assert all(kind in _TYPES for kind, _ in metric.properties.values()), metric
            assert metric.properties["Quality"][0] == "Int32", metric
            assert metric.quality in ((BAD,) if metric.value is None else (GOOD, STALE)), metric
        times = [metric.ts for metric in metrics if not metric.historical]
        assert times == sorted(times), "the values are not in the order of their times"

    def _birth(self, message):
        assert message.device not in self.births, "it is born twice"
        assert all(metric.name and not metric.historical for metric in message.metrics)
        assert len({metric.name for metric in message.metrics}) == len(message.metrics)
        aliased = [metric for metric in message.metrics if metric.name != REBIRTH]
        known = {metric.alias: metric for metric in aliased}
        assert len(known) == len(aliased) and None not in known
        assert all(known.keys().isdisjoint(other) for other in self.births.values())
        self.births[message.device] = known

    def _data(self, message):
        assert message.device in self.births, "it is not born"
        assert message.metrics
        for metric in message.metrics:
            born = self.births[message.device][metric.alias]
            assert metric.name is None and metric.type == born.type
            metric.name = born.name

    def _death(self, message):
        assert self.births.pop(message.device) and not message.metrics


class Host:
    """Subscribed by the time it exists. A broken rule fails the test, at the latest on close."""

    def __init__(self, broker):
        self.inbox = Inbox()
        self.rules = Rules()
        self.faults = []
        self.connections = 0
        self.process = subprocess.Popen(
            ["node", Path(__file__).with_name("sparkplug_host.mjs"), str(broker.port)],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8",
            env=node_tools_environment())
        self._thread = threading.Thread(target=self._read, daemon=True)
        self._thread.start()
        wait_until(lambda: self.connections, "the Sparkplug host to subscribe")

    def _read(self):
        for line in map(json.loads, self.process.stdout):
            if "ready" in line:
                self.connections += 1
            elif "error" in line:
                self.faults.append(line)
            else:
                message = Message(**{**line, "metrics": [Metric(**m) for m in line["metrics"]]})
                try:
                    self.rules.hear(message)
                except (AssertionError, KeyError, ValueError) as fault:
                    self.faults.append((message, fault))
                self.inbox.put(message)

    def take(self, verb, device=""):
        message = self.inbox.take(lambda m: (m.verb, m.device) == (verb, device), (verb, device))
        assert not self.faults
        return message

    def messages(self, verb, device=None):
        return [m for m in list(self.inbox.all) if m.verb == verb and device in (None, m.device)]

    def changes(self, device, name, historical=False):
        """The metrics of that name in all data so far."""
        return [metric for message in self.messages("DDATA" if device else "NDATA", device)
                for metric in message.metrics
                if metric.name == name and metric.historical == historical]

    def values(self, device, name, historical=False):
        return [metric.value for metric in self.changes(device, name, historical)]

    def present(self, device, name):
        """The last current value, from a birth or from data."""
        return next((metric.value for message in reversed(list(self.inbox.all))
                     for metric in reversed(message.metrics) if message.device == device
                     and metric.name == name and not metric.historical), None)

    def wait_for(self, device, name, value, historical=False):
        """Waits until data has brought that value, and returns its metric."""
        return wait_until(lambda: next((metric for metric in self.changes(device, name, historical)
                                        if metric.value == value), None), f"{name} = {value}")

    def _send(self, topic, qos=0, retain=False, **payload):
        print(json.dumps({"topic": topic, "qos": qos, "retain": retain, **payload}),
              file=self.process.stdin, flush=True)

    def command(self, device, *metrics, raw=None, retain=False):
        """Each metric is a dict as sparkplug-payload takes it. Device "" is the node."""
        topic = f"spBv1.0/{GROUP}/" + (f"DCMD/{NODE}/{device}" if device else f"NCMD/{NODE}")
        payload = {"metrics": metrics} if raw is None else {"hex": raw.hex()}
        self._send(topic, retain=retain, **payload)

    def ask_for_rebirth(self):
        self.command("", named(REBIRTH, "Boolean", True))

    def tell_state(self, online, timestamp, host_id="scada", raw=None):
        text = raw or json.dumps({"online": online, "timestamp": timestamp})
        self._send(f"spBv1.0/STATE/{host_id}", qos=1, retain=True, hex=text.encode().hex())

    def close(self):
        self.process.stdin.close()
        assert self.process.wait(PATIENCE) == 0
        self._thread.join()
        assert not self.faults


def named(name, datatype, value, **more):
    """A metric for a command."""
    return {"name": name, "type": datatype, "value": str(value) if "Int64" in datatype else value,
            **more}


def send_counts(wire, gateway, numbers):
    """Has 0x35 send these as its tag "count". Paced, so that no datagram overflows a socket."""
    def received():
        return gateway.get("buses/line1").expect(200)["counters"]["frames_received"]
    for at in range(0, len(numbers), 1000):
        part = numbers[at:at + 1000]
        goal = received() + len(part)
        for first in range(0, len(part), 100):
            wire.send_frames(*(frame(0x7104, 0x35, 0x19, number.to_bytes(4, "little"))
                               for number in part[first:first + 100]))
        wait_until(lambda: received() >= goal, "the gateway to receive the frames")


def reload(gateway):
    gateway.write_config()
    gateway.post("reload").expect(200)


class Tap(Proxy):
    """A proxy whose `packets` are the (first byte, body) of all that the gateway sent."""

    def __init__(self, broker_port):
        self.packets = []
        super().__init__(broker_port)

    def _accept(self):
        super()._accept()
        for link in self._links:
            link._from_client = lambda *packet: self.packets.append(packet)
            link._from_server = lambda *packet: None


def figures(gateway, **wanted):
    """Waits until the bridge's part of the status has these values, or ones that they approve."""
    def matching():
        status = gateway.get("status").expect(200)["sparkplug"]
        return all(test(status[key]) if callable(test) else status[key] == test
                   for key, test in wanted.items()) and status
    return wait_until(matching, f"the Sparkplug bridge to have {wanted}")

"""docs/asyncapi.yaml against real messages: it lacks no topic or member, and invents none."""
import re
import shutil
import subprocess

import fastjsonschema
import pytest
import yaml

from rig.broker import PREFIX
from rig.device import Device
from rig.gateway import ROOT
from rig.node_tools import node_tools_environment

DOCUMENT = yaml.safe_load((ROOT / "docs/asyncapi.yaml").read_text())


def resolved(node):
    """With references followed, and no member allowed that a schema does not name."""
    if isinstance(node, list):
        return [resolved(item) for item in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        target = DOCUMENT
        for key in node["$ref"].split("/")[1:]:
            target = target[key]
        return resolved(target)
    closed = {"additionalProperties": False} if "properties" in node else {}
    return {**closed, **{key: resolved(value) for key, value in node.items()}}


class Channel:
    def __init__(self, operation):
        self.address = operation["channel"]["address"]
        self.pattern = re.sub(r"\{\w+\}", "[^/]+", self.address)
        self.retained = operation.get("bindings", {}).get("mqtt", {}).get("retain", False)
        payloads = [message["payload"] for message in operation["channel"]["messages"].values()]
        self.validate = fastjsonschema.compile({"oneOf": payloads} if payloads[1:] else payloads[0])


CHANNELS = [Channel(operation) for operation in resolved(DOCUMENT["operations"]).values()]


def check(topic, payload):
    channels = [channel for channel in CHANNELS if re.fullmatch(channel.pattern, PREFIX + topic)]
    assert len(channels) == 1, f"the document must have {topic} once"
    try:
        channels[0].validate(payload)
    except fastjsonschema.JsonSchemaException as error:
        raise AssertionError(f"{topic}: {error}: {payload}") from None
    return channels[0]


def test_it_is_valid_asyncapi():
    offline = {"REDOCLY_TELEMETRY": "off", "REDOCLY_SUPPRESS_UPDATE_NOTICE": "true"}
    # Who may use which topic is set in the broker.
    lint = subprocess.run(["redocly", "lint", "--extends=recommended-strict",
                           "--skip-rule=security-defined", ROOT / "docs/asyncapi.yaml"],
                          env={**node_tools_environment(), **offline}, capture_output=True)
    assert lint.returncode == 0, lint.stdout + lint.stderr


def test_the_check_can_fail():
    for topic, payload in [("line1/news", {}), ("status", {"online": False, "extra": 1}),
                           ("line1/events", [{"seq": 1}])]:
        with pytest.raises(AssertionError):
            check(topic, payload)


def test_the_examples_are_valid():
    messages = resolved(DOCUMENT["components"]["messages"]).values()
    examples = [(message, example) for message in messages
                for example in message.get("examples", [])]
    assert examples
    for message, example in examples:
        fastjsonschema.validate(message["payload"], example["payload"])


@pytest.mark.parametrize("batch_ms, unused", [(0, "/events"), (20, "/{address}")])
def test_real_messages_fit(new_gateway, line1, wire, broker, tmp_path, batch_ms, unused):
    (tmp_path / "tags.csv").write_text(
        "name,device,address,type,access,unit,labels\nlevel,,0x1400,u8,r,%,\n"
        "total,,0x1408,u64,r,,\nvalve,0x35,0x7500,u8,rw,,0=closed;1=open\n")
    (tmp_path / "state").mkdir()
    if batch_ms:
        shutil.copy(ROOT / "tests/e2e/samples/format-1/mqtt.spool", tmp_path / "state")
    else:
        (tmp_path / "state/mqtt.spool").write_text("damaged" * 100)
    Device(wire, 0x35, {0x7500: "00"}, groups=[0x60])
    topics = broker.subscribe()
    gateway = new_gateway(
        buses=[line1(tags="tags.csv", timeout_ms=500),
               {"name": "demo", "port": "sim:", "bitrate": 500000}],
        state_dir=str(tmp_path / "state"),
        mqtt={"url": broker.url, "commands": True, "event_batch_ms": batch_ms}).start()
    topics.take("status", online=True)
    topics.take("demo/heartbeat", alive=True)

    wire.send(0x1400, 0x20, 0x19, "07")
    wire.send(0x1408, 0x20, 0x19, "FF" * 8)
    wire.send(0x0100, 0x20, 0x06, "01", urgent=True)
    wire.send(0xF118, 0x20, 0x1E, "00" * 8)
    wire.send(0xF008, 0x20, 0x1E, "4444")
    topics.take("line1/system/0x1000/5", stale=["level", "total"])
    for topic, command in [
            ("tag/valve/set", 1), ("tag/valve/set", {"id": "a", "value": "closed"}),
            ("tag/level/set", 1), ("command", {"id": 1, "op": "groups", "device": "0x35"}),
            ("command", {"op": "read", "device": "0x35", "address": "0x7100", "length": 1}),
            ("command", {"op": "scan", "expires": 1e15})]:
        topics.publish(f"line1/{topic}", command)
        topics.take("line1/result")
    gateway.stop()
    topics.take("status", online=False)

    seen = {check(m.topic, m.json).address for m in topics.inbox.all if m.payload}
    assert all(channel.address in seen or channel.address.endswith(unused) for channel in CHANNELS)
    late = broker.subscribe()
    late.publish("line1/command", {"op": "scan"})
    late.take("line1/command")
    assert {check(m.topic, m.json).address for m in late.inbox.all if m.retain} == {
        channel.address for channel in CHANNELS if channel.retained}

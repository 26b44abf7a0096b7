"""Commands over MQTT: each gets one result, and no old one moves a machine."""
import signal
import time

import pytest
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from rig.broker import PREFIX
from rig.device import Device
from rig.events import mqtt_figures, send_events, wait_for_figures
from rig.proxy import proxy_before

TAGS = """name,device,address,type,access,scale,max,labels
speed,0x35,0x7500,u16,rw,0.1,100,
阀门,0x35,0x7502,u8,rw,,,0=closed;1=open
level,0x35,0x7100,u8,r,,,
"""
WRITE = {"op": "write", "device": "0x35", "address": "0x7500", "data": "01"}


@pytest.fixture
def pump(wire):
    return Device(wire, 0x35, {0x7100: "2A", 0x7500: "000000"})


@pytest.fixture
def topics(broker):
    return broker.subscribe()


@pytest.fixture
def serve(start, broker, topics, tmp_path):
    def make(bus=None, **mqtt):
        (tmp_path / "tags.csv").write_text(TAGS)
        gateway = start(bus={"tags": "tags.csv", **(bus or {})},
                        mqtt={"url": broker.url, "commands": True, **mqtt})
        topics.take("status", boot=gateway.get("status").json["boot"])
        return gateway
    return make


def writes(wire):
    return [frame.data.hex().upper() for frame in wire.inbox.all
            if frame.function in (0x08, 0x17, 0x0D, 0x1C)]


def ask(topics, payload, topic="line1/command", **options):
    topics.publish(topic, payload, **options)
    return topics.take(topic.split("/")[0] + "/result", topic=topic)


def replying_to(topic, correlation=b"\0\xff"):
    properties = Properties(PacketTypes.PUBLISH)
    properties.ResponseTopic = topic
    properties.CorrelationData = correlation
    return properties


def test_each_op_gives_the_body_of_the_rest_reply(serve, topics, pump):
    gateway = serve(bus={"timeout_ms": 1500})
    read = {"op": "read", "device": "0x35", "address": "0x7100", "type": "u8"}
    body = gateway.get("buses/line1/devices/0x35/registers/0x7100?type=u8").expect(200, value=42)
    result = ask(topics, {"id": "a", **read})
    assert {**result, "ts": 0} == {"id": "a", "topic": "line1/command", "status": 200, **body,
                                   "ts": 0}
    for command, fields in [
            (WRITE, {"confirmed": True, "data": "01"}),
            ({**WRITE, "confirm": False}, {"status": 202}),
            ({"op": "write", "tag": "speed", "value": 2}, {"value": 2}),
            ({**read, "address": "0x7200"}, {"status": 502, "error": "0x06"}),
            ({"op": "groups", "device": "0x35"}, {"groups": []}),
            ({"op": "state", "device": "0x35", "state": "stopped"}, {"state": "stopped"}),
            ({"op": "state", "device": "0x35"}, {"state": "stopped"}),
            ({"op": "state_after_reset", "device": "0x35"}, {"state": "configuration"}),
            ({"op": "scan"}, {"duplicates": []})]:
        assert ask(topics, command).items() >= {"id": None, "status": 200, **fields}.items()
    assert len(topics.payloads("line1/result")) == 10
    assert all(m.payload.count(b'"status":') == 1 and not m.retain
               for m in topics.inbox.all if m.topic == "line1/result")


def test_tags_take_bare_values_and_objects(serve, topics, pump, wire):
    gateway = serve()
    assert ask(topics, "25.7", "line1/tag/speed/set")["status"] == 200
    assert ask(topics, "open", "line1/tag/阀门/set")["status"] == 200
    topics.publish("line1/tag/speed/set", '{"id":12345678901234567890.50,"value":1}')
    topics.inbox.take(lambda m: m.payload.startswith(b'{"id":12345678901234567890.50,"topic"'))
    assert writes(wire) == ["0101", "01", "0A00"]
    gateway.wait_for_log(r"write .* by mqtt line1/tag/speed/set \(id 12345678901234567890.50\)")


def test_a_bare_value_is_read_as_its_tag_suggests_and_never_guessed(serve, topics, wire, tmp_path):
    Device(wire, 0x35, {0x7500: bytes(16)})
    gateway = serve()
    (tmp_path / "tags.csv").write_text(
        "name,device,address,type,access,labels\nbaud,0x35,0x7500,u16,rw,0=9600|7=7\n"
        "lamp,0x35,0x7502,bool,rw,0=ON|1=OFF\nlow,0x35,0x7503,bool,rw,0=TRUE|1=FALSE\n"
        "batch,0x35,0x7504,string[4],rw,\nkey,0x35,0x7508,bytes[2],rw,\n")
    gateway.post("reload").expect(200)
    for name, payload, data in [
            ("baud", "9600", None), ("baud", '"9600"', "0000"), ("baud", '{"value":9600}', "8025"),
            ("baud", "7", "0700"), ("lamp", "on", "00"), ("lamp", "Off", "01"),
            ("low", "true", None), ("batch", "1.50", "312E3530"), ("batch", "true", "74727565"),
            ("batch", "null", None), ("batch", '{"value":1}', None), ("key", "1E05", "1E05")]:
        result = ask(topics, payload, f"line1/tag/{name}/set")
        assert (result["status"], result.get("data")) == (200 if data else 400, data), payload
    assert len(writes(wire)) == 8


def test_bad_commands_get_a_reason_and_reach_no_bus(serve, topics, pump, wire):
    serve()
    for topic, payload, status, words in [
            ("line1/command", "{", 400, "JSON"),
            ("line1/command", "5", 400, "object"),
            ("line1/command", b"\xff\x00", 400, ""),
            ("line1/command", " " * 70000, 413, "65536"),
            ("line1/command", {"id": 1}, 400, "op must be"),
            ("line1/command", {**WRITE, "id": {}}, 400, "id must be"),
            ("line1/command", {**WRITE, "expires": "soon"}, 400, "milliseconds"),
            ("line1/command", {**WRITE, "address": "7500"}, 400, "0x7500"),
            ("line1/command", {**WRITE, "confrim": False}, 400, "confrim"),
            ("line1/command", {"op": "write", "address": "0x1400", "data": "01"}, 403, "writable"),
            ("line7/command", WRITE, 404, "line7"),
            ("x" * 5000 + "/command", WRITE, 404, "no bus"),
            ("line1/tag/nothing/set", "1", 404, "nothing"),
            ("line1/tag/level/set", "1", 403, "level"),
            ("line1/tag/speed/set", "100.1", 400, "100"),
            ("line1/tag/speed/set", "1,5", 400, ""),
            ("line1/tag/speed/set", "null", 400, ""),
            ("line1/tag/speed/set", {"id": 2}, 400, "value")]:
        result = ask(topics, payload, topic)
        assert result["status"] == status and words in result["detail"], (payload, result)
    assert not writes(wire)


def test_a_bus_that_is_not_writable_refuses(serve, topics, pump, wire):
    serve(bus={"access": "read"})
    assert ask(topics, WRITE)["code"] == "forbidden"
    assert ask(topics, "1", "line1/tag/speed/set")["code"] == "forbidden"
    assert not writes(wire)


def test_commands_are_off_until_turned_on_and_follow_a_reload(serve, topics, pump, wire):
    gateway = serve(commands=False)
    for data, enabled in ("01", False), ("02", True), ("03", False), ("04", True):
        gateway.config["mqtt"]["commands"] = enabled
        gateway.write_config()
        gateway.process.send_signal(signal.SIGHUP)
        wait_for_figures(gateway, commands_enabled=enabled)
        gateway.wait_for_log("reload: done", int(data))
        send_events(wire, gateway, 1)  # behind the subscription, on the same connection
        wait_for_figures(gateway, events_queued=0)
        topics.publish("line1/command", {**WRITE, "data": data})
        topics.take("line1/result" if enabled else "line1/command", data=data)
    assert writes(wire) == ["02", "04"]


@pytest.mark.parametrize("version", ["5", "3.1.1"])
def test_a_retained_command_switches_nothing_at_a_start(serve, topics, pump, wire, version):
    topics.publish("line1/tag/阀门/set", {"id": 1, "value": 1}, retain=True)
    topics.take("line1/tag/阀门/set")
    serve(version=version)
    assert "retained" in topics.take("line1/result", id=1, status=400)["detail"]
    topics.publish("line1/tag/阀门/set", "", retain=True)
    assert ask(topics, {"id": 1, "value": 1}, "line1/tag/阀门/set")["status"] == 200
    assert writes(wire) == ["01"] and len(topics.payloads("line1/result")) == 2


def test_version_5_shows_a_retained_command_at_once(serve, topics, pump, wire):
    serve()
    assert ask(topics, WRITE, retain=True)["status"] == 400
    assert not writes(wire)


def test_commands_of_an_outage_are_never_delivered_and_results_wait(
        serve, broker, topics, wire, cleanup):
    proxy = cleanup.enter_context(proxy_before(broker))
    gateway = serve(url=proxy.url, qos=1)
    command = {**WRITE, "device": "0x36"}
    topics.publish("line1/command", {**command, "id": 1})
    wire.inbox.take(lambda frame: frame.function == 0x08)
    proxy.refusing = True
    proxy.cut()
    topics.take("status", online=False)
    wire.send(0x7500, 0x36, 0x18, "01")
    topics.publish("line1/command", {**command, "id": 2, "data": "02"})
    topics.take("line1/command", id=2)

    proxy.refusing = False
    topics.take("line1/result", id=1, status=200)
    assert ask(topics, "{")["status"] == 400
    assert writes(wire) == ["01"] and mqtt_figures(gateway)["commands_received"] == 2


def test_an_expired_command_is_refused_also_while_it_waits(serve, topics, wire):
    serve()
    now = time.time() * 1000
    command = {**WRITE, "device": "0x36"}
    for expires in now - 1, now / 1000 + 60, -1, 0:
        assert "expired" in ask(topics, {**command, "expires": expires})["detail"]

    topics.publish("line1/command", {**command, "id": 1, "expires": 1e300})
    wire.inbox.take(lambda frame: frame.function == 0x08)
    topics.publish("line1/command",
                   {**command, "id": 2, "data": "02", "expires": time.time() * 1000 + 500})
    interval = Properties(PacketTypes.PUBLISH)
    interval.MessageExpiryInterval = 2
    topics.publish("line1/command", {**command, "id": 3, "data": "03"}, properties=interval)
    assert topics.take("line1/result", id=2)["status"] in (400, 503)
    topics.take("line1/result", id=3, status=503)
    wire.send(0x7500, 0x36, 0x18, "01")
    topics.take("line1/result", id=1, status=200)
    assert writes(wire) == ["01"]


def test_a_repeat_is_answered_again_and_not_executed(serve, topics, pump, wire):
    gateway = serve()
    first = ask(topics, {"id": 7, **WRITE})
    assert ask(topics, {**WRITE, "id": 7}) == {**first, "repeat": True}
    for command in ({"id": "7", **WRITE}, {"id": 7, **WRITE, "data": "02"}, {"id": 7, **WRITE},
                    WRITE, WRITE):
        assert "repeat" not in ask(topics, command)
    assert writes(wire) == ["01", "01", "02", "01", "01", "01"]
    assert mqtt_figures(gateway)["commands_repeated"] == 1


def test_a_repeat_of_a_running_write_waits_for_it_and_a_timeout_is_not_retried(serve, topics, wire):
    serve(bus={"timeout_ms": 500})
    command = {"id": 1, **WRITE, "device": "0x36"}
    topics.publish("line1/command", command)
    topics.publish("line1/command", command)
    assert "repeat" not in topics.take("line1/result", status=504)
    topics.take("line1/result", status=504, repeat=True)
    assert ask(topics, command)["status"] == 504
    assert writes(wire) == ["01"]


def test_the_response_topic_gets_the_result_and_the_correlation_data(serve, broker, topics, pump):
    serve()
    replies = broker.subscribe("app/7", prefix="")
    result = ask(topics, WRITE, properties=replying_to("app/7"))
    reply = replies.inbox.take()
    assert reply.json == result and reply.properties.CorrelationData == b"\0\xff"
    ask(topics, "{", properties=replying_to(PREFIX + "line1/result/mine"))
    topics.take("line1/result/mine", status=400)


@pytest.mark.parametrize("version", ["5", "3.1.1"])
def test_the_gateways_own_messages_never_reach_the_bus(serve, topics, pump, wire, version):
    gateway = serve(version=version)
    for own in "line1/tag/speed/set", "line1/command", "line1/tag/level", "line1/result":
        ask(topics, {"op": "read", "device": "0x35", "address": "0x7100", "type": "u8"},
            properties=replying_to(PREFIX + own))
    wait_for_figures(gateway, events_queued=0)
    for value in range(200):
        pump.upload(0x7500, [value, 0, 1])
    topics.take("line1/event/#", data="C70001")
    assert ask(topics, "{")["status"] == 400
    assert not writes(wire)
    assert sum(b'"status":' in m.payload for m in topics.inbox.all) == 5


def test_a_burst_gets_one_result_each(serve, topics, pump, wire):
    serve()
    for number in range(600):
        topics.publish("line1/command", {"id": number, **WRITE})
    results = [topics.take("line1/result") for _ in range(600)]
    assert sorted(result["id"] for result in results) == list(range(600))
    assert {result["status"] for result in results} <= {200, 503}
    assert len(writes(wire)) == sum(result["status"] == 200 for result in results)


def test_a_stop_answers_what_is_running(serve, topics, wire):
    gateway = serve()
    topics.publish("line1/command", {"id": 1, **WRITE, "device": "0x36"})
    wire.inbox.take(lambda frame: frame.function == 0x08)
    gateway.stop()
    topics.take("line1/result", id=1, status=504)

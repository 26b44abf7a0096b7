"""The plain topics: state, events, and a broker that comes and goes."""
import contextlib
import os
import re
import signal
import socket

import pytest

from rig.device import Device
from rig.events import mqtt_figures, numbered, send_events, seqs_of, wait_for_figures
from rig.frames import message
from rig.proxy import proxy_before
from rig.waiting import PATIENCE, wait_until


def retained(broker):
    """Everything that the broker keeps, by topic."""
    subscriber = broker.subscribe()
    subscriber.publish("end", {"end": True})
    subscriber.take("end")
    return {m.topic: m.json for m in subscriber.inbox.all if m.retain}


@pytest.mark.parametrize("version, qos", [("5", 1), ("5", 0), ("3.1.1", 1), ("3.1.1", 0)])
def test_state_is_retained_and_events_are_not(start, broker, wire, version, qos):
    topics = broker.subscribe()
    gateway = start(mqtt={"url": broker.url, "version": version, "qos": qos})
    status = topics.take("status", online=True)
    boot = status["boot"]
    assert status["mqtt"]["protocol"] == version
    topics.take("line1/status", link="up", boot=boot)

    wire.send(0x7100, 0x35, 0x19, "11223344")
    wire.send(0x7500, 0x35, 0x1A, "1707")
    wire.send(0x0A02, 0x01, 0x19, "10270000000060EA")
    wire.send(0x1400, 0x20, 0x19, "E803")
    topics.take("line1/event/0x35/0x7100", seq=1, boot=boot, data="11223344", function="0x19")
    topics.take("line1/error/0x35", address="0x7500", failed_function="0x17", error="0x07")
    topics.take("line1/event/0x20/0x1400", seq=2)
    topics.take("line1/heartbeat", alive=True, time="00:00:01.0000")
    topics.take("line1/device/0x20", online=True)
    topics.take("line1/system/0x1000/5", boot=boot,
                blocks=[{"address": "0x1400", "data": "E803", "quality": "good"}])
    assert {m.qos for m in topics.inbox.all} == {qos}

    gateway.stop()
    kept = retained(broker)
    assert kept["status"] == {"online": False}
    assert {topic for topic in kept if "/device/" not in topic} == {
        "status", "line1/status", "line1/heartbeat", "line1/system/0x1000/5"}


def test_the_will_tells_of_a_killed_gateway(start, broker):
    topics = broker.subscribe("site/a/test/status", prefix="")
    gateway = start(mqtt={"url": broker.url, "prefix": "site/a"})
    topics.take("#", online=True)
    gateway.kill()
    assert topics.take("#", online=False) == {"online": False}


def test_state_is_coalesced_and_the_last_value_arrives_even_at_a_stop(start, broker, wire):
    topics = broker.subscribe()
    gateway = start(mqtt={"url": broker.url, "state_interval_ms": 600000})
    topics.take("status", online=True)
    wire.send(0x1400, 0x20, 0x19, "00")
    topics.take("line1/system/0x1000/5")
    wire.send_frames(*(message(0x1400, 0x20, 0x19, [value]) for value in range(1, 51)))
    topics.take("line1/event/#", seq=51)
    gateway.stop()
    topics.take("status", online=False)
    assert [layer["blocks"][0]["data"] for layer in topics.payloads("line1/system/#")] == [
        "00", "32"]


def test_the_last_value_follows_its_interval(start, broker, wire):
    topics = broker.subscribe("line1/system/#")
    wait_for_figures(start(mqtt={"url": broker.url}), connected=True)
    for value in "01", "02", "03":
        wire.send(0x1400, 0x20, 0x19, value)
        topics.take("#", blocks=[{"address": "0x1400", "data": value, "quality": "good"}])


def test_batches_hold_each_bus_in_order(new_gateway, line1, wire, new_wire, broker):
    other = new_wire()
    topics = broker.subscribe()
    gateway = new_gateway(buses=[line1(), line1(name="line2", port=other.url)],
                          mqtt={"url": broker.url, "event_batch_ms": 50}).start()
    send_events(wire, gateway, 2000)
    other.send_frames(numbered(1), message(0x7500, 0x35, 0x1A, "1707"), numbered(2))
    wait_for_figures(gateway, events_published=2003)
    gateway.stop()
    topics.take("status", online=False)

    assert seqs_of(sum(topics.payloads("line1/events"), [])) == list(range(1, 2001))
    assert seqs_of(sum(topics.payloads("line2/events"), [])) == [1, 2]
    assert len(topics.payloads("line1/events")) < 100
    assert max(len(m.payload) for m in topics.inbox.all) < 60000
    assert len(topics.payloads("line2/error/0x35")) == 1 and not topics.payloads("+/event/#")


def test_batches_fit_the_brokers_limit_and_a_stop_sends_the_open_one(start, new_broker, wire):
    broker = new_broker(settings="allow_anonymous true\nmax_packet_size 4000").start()
    topics = broker.subscribe()
    gateway = start(mqtt={"url": broker.url, "event_batch_ms": 600000})
    topics.take("status", online=True)
    send_events(wire, gateway, 203)
    assert mqtt_figures(gateway)["events_queued"] > 0
    gateway.stop()
    topics.take("status", online=False)
    assert seqs_of(sum(topics.payloads("line1/events"), [])) == list(range(1, 204))


def test_an_absent_broker_holds_nothing_up(start, new_broker, wire, cleanup):
    broker = new_broker().start()
    topics = broker.subscribe()
    proxy = cleanup.enter_context(proxy_before(broker))
    proxy.refusing = True
    gateway = start(mqtt={"url": proxy.url})
    Device(wire, 0x35).upload(0x1400, "07")
    wire.send_frames(*map(numbered, range(2, 100)))
    wait_for_figures(gateway, events_queued=99, connected=False, problem=bool)
    gateway.get("buses/line1/registers/0x1400?length=1").expect(200, data="07")
    assert gateway.get("/readyz").status == 503

    proxy.refusing = False
    topics.take("line1/event/#", seq=99)
    assert [event["seq"] for event in topics.payloads("line1/event/#")] == list(range(1, 100))
    order = [m.topic for m in topics.inbox.all]
    assert order[0] == "status"
    assert order.index("line1/system/0x1000/5") < order.index("line1/event/0x35/0x1400")
    assert gateway.get("/readyz").status == 200


def test_a_missing_broker_is_logged_once(start, new_broker):
    broker = new_broker()
    gateway = start(mqtt={"url": broker.url.replace("127.0.0.1", "localhost")})
    gateway.wait_for_log(r"cannot connect to mqtt://localhost:\d+: Connection refused; check url")
    broker.start()
    gateway.wait_for_log("mqtt: connected")
    assert gateway.log.count("cannot connect") == 1


def test_a_hung_name_lookup_stalls_neither_a_bus_nor_a_stop(start, new_broker, wire, tmp_path):
    """The resolver reads this file first, and a pipe never ends."""
    pipe = tmp_path / "host.conf"
    os.mkfifo(pipe)
    gateway = start(mqtt={"url": f"mqtt://localhost:{new_broker().port}"},
                    env={"RESOLV_HOST_CONF": str(pipe)})

    def meet_the_resolver():
        with contextlib.suppress(OSError):
            return os.fdopen(os.open(pipe, os.O_WRONLY | os.O_NONBLOCK), "w")

    with wait_until(meet_the_resolver, "the lookup to begin"):
        send_events(wire, gateway, 10)
        assert mqtt_figures(gateway)["problem"] == "still connecting"
        gateway.stop()
    assert "10 undelivered messages are lost" in gateway.log


def test_a_broker_restart_brings_back_state_and_commands_and_leaves_can_alone(start, broker, wire):
    Device(wire, 0x35, {0x7100: "2A"})
    gateway = start(mqtt={"url": broker.url, "commands": True})
    wire.send(0x1400, 0x20, 0x19, "07")
    broker.subscribe().take("line1/system/0x1000/5")
    broker.stop(signal.SIGKILL)
    wait_for_figures(gateway, connected=False)
    path = "buses/line1/devices/0x35/registers/0x7100?length=1"
    gateway.get(path).expect(200, data="2A")

    topics = broker.start().subscribe()
    topics.take("status", online=True)
    topics.take("line1/system/0x1000/5",
                blocks=[{"address": "0x1400", "data": "07", "quality": "good"}])
    topics.publish("line1/command",
                   {"id": 1, "op": "read", "device": "0x35", "address": "0x7100", "length": 1})
    topics.take("line1/result", id=1, status=200, data="2A")
    assert {status["link"] for status in topics.payloads("line1/status")} == {"up"}
    assert len(wire.inbox.all) == 2


def test_after_an_outage_the_status_vouches_for_no_old_value(start, broker, wire, cleanup):
    proxy = cleanup.enter_context(proxy_before(broker))
    topics = broker.subscribe()
    gateway = start(mqtt={"url": proxy.url})
    wire.send(0x1400, 0x20, 0x19, "07")
    topics.take("line1/system/0x1000/5")
    proxy.refusing = True
    proxy.cut()
    topics.take("status", online=False)
    wait_for_figures(gateway, connected=False)
    wire.send(0x1400, 0x20, 0x19, "08")
    gateway.wait_for("buses/line1/registers/0x1400?length=1", data="08")
    proxy.refusing = False
    topics.take("line1/event/0x20/0x1400", data="08")

    online, vouched = False, []
    for each in list(topics.inbox.all):
        if each.topic == "line1/system/0x1000/5":
            vouched.append(each.json["blocks"][0]["data"])
        elif each.topic == "status" and each.json["online"] != online:
            online = each.json["online"]
            vouched.append(online)
    assert vouched == [True, "07", False, "08", True]


def test_a_full_queue_drops_the_oldest_and_says_which(start, broker, wire, cleanup):
    proxy = cleanup.enter_context(proxy_before(broker))
    proxy.refusing = True
    topics = broker.subscribe("loss")
    gateway = start(mqtt={"url": proxy.url, "queue_mb": 1})
    send_events(wire, gateway, 7000)
    dropped = mqtt_figures(gateway)["dropped_queue_full"]
    assert 1000 < dropped < 3000
    proxy.refusing = False
    wait_for_figures(gateway, events_queued=0)
    topics.take("loss", bus="line1", kind="event", cause="queue_full", count=dropped, first_seq=1,
                last_seq=dropped, boot=gateway.get("status").json["boot"])
    assert seqs_of([payload for topic, payload in proxy.accepted if "/event/" in topic]) == list(
        range(dropped + 1, 7001))
    assert gateway.log.count("the queue in memory is full") == 1


def test_a_broker_of_version_3_is_found_out(start, broker, cleanup):
    proxy = cleanup.enter_context(proxy_before(broker))
    proxy.refused_versions = {5}
    wait_for_figures(start(mqtt={"url": proxy.url}), protocol="3.1.1")
    insisting = start(bus={"port": "sim:"}, mqtt={"url": proxy.url, "version": "5"})
    insisting.wait_for_log("does not speak this version")


@pytest.mark.parametrize("version", ["5", "3.1.1"])
def test_what_an_earlier_run_left_is_cleared(start, broker, wire, tmp_path, version):
    old = {"boot": 1}
    gone = ["line1/system/0x1000/6", "line1/tag/removed", "line1/device/0x44", "line1/heartbeat",
            "line9/status", "line9/tag/level"]
    foreign = {"line1/tag/note": {"by": "operator"}, "line1/notes": old}
    topics = broker.subscribe()
    for topic, payload in {**dict.fromkeys([*gone, "line1/tag/level"], old), **foreign}.items():
        topics.publish(topic, payload, retain=True)
        topics.take(topic)
    (tmp_path / "tags.csv").write_text("name,address,type\nlevel,0x1400,u8\n")
    gateway = start(bus={"tags": "tags.csv", "access": "listen"},
                    mqtt={"url": broker.url, "version": version})
    wait_until(lambda: all(None in topics.payloads(topic) for topic in gone), "the clearing")

    kept = retained(broker)
    assert set(kept) == {"status", "line1/status", "line1/tag/level", *foreign}
    assert kept["line1/tag/level"]["quality"] == "unknown"
    assert mqtt_figures(gateway)["topics_cleared"] == len(gone)


def test_a_reload_clears_removed_tags_and_buses(new_gateway, line1, wire, new_wire, broker,
                                                tmp_path):
    tags = tmp_path / "tags.csv"
    tags.write_text("name,address,type\nold,0x1400,u8\nkept,0x1401,u8\n")
    other = new_wire()
    topics = broker.subscribe()
    gateway = new_gateway(buses=[line1(tags="tags.csv"), line1(name="line2", port=other.url)],
                          mqtt={"url": broker.url, "event_batch_ms": 600000}).start()
    topics.take("status", online=True)
    wire.send(0x1400, 0x20, 0x19, "010203")
    other.send(0x1400, 0x20, 0x19, "09")
    topics.take("line1/tag/old", value=1)
    topics.take("line2/system/0x1000/5")

    tags.write_text("name,address,type\n液位,0x1402,u8\nkept,0x1401,u8\n")
    gateway.config["buses"].pop()
    gateway.write_config()
    gateway.process.send_signal(signal.SIGHUP)
    topics.take("line1/tag/液位")
    wait_for_figures(gateway, topics_cleared=4)
    wait_until(lambda: sum(not m.payload for m in topics.inbox.all) == 4, "the clearing")
    assert set(retained(broker)) == {"status", "line1/status", "line1/system/0x1000/5",
                                     "line1/device/0x20", "line1/tag/kept", "line1/tag/液位"}
    assert None not in topics.payloads("line1/tag/kept")
    assert [event["data"] for event in topics.payloads("line2/events")[0]] == ["09"]


@pytest.fixture
def scripted_broker(cleanup):
    """For what this Mosquitto never says. Gives a URL, and a function that takes the next
    connection, answers its CONNECT with these bytes, and returns the socket."""
    listener = cleanup.enter_context(socket.create_server(("127.0.0.1", 0)))
    listener.settimeout(PATIENCE)

    def answer(packets):
        client = cleanup.enter_context(listener.accept()[0])
        client.recv(4096)
        client.sendall(bytes.fromhex(packets))
        return client
    return f"mqtt://127.0.0.1:{listener.getsockname()[1]}", answer


@pytest.mark.parametrize("packets, words", [
    ("2003008800", "the broker says: Server unavailable"),
    ("2003008500", 'refused the client id "ttgate-test"'),
    ("2003009B00", "does not take QoS 1; set qos: 0"),
    ("2003000000 E0018E", 'another client has the client id "ttgate-test"'),
    ("2003000000 E0018B", "the broker says: Server shutting down"),
    ("2003000000 0000", "lost mqtt://"),
    (b"HTTP/1.1 400 Bad Request\r\n".hex() + "20" * 100, "check that this port speaks MQTT"),
])
def test_what_a_broker_says_is_passed_on(start, scripted_broker, packets, words):
    url, answer = scripted_broker
    gateway = start(mqtt={"url": url})
    answer(packets)
    gateway.wait_for_log(words)


def test_an_exceeded_quota_drops_no_event(start, scripted_broker, wire):
    url, answer = scripted_broker
    gateway = start(mqtt={"url": url})
    send_events(wire, gateway, 1)
    client = answer("2003000000")
    heard = b""
    while not (publish := re.search(b"event/0x35/0x7100(..)", heard, re.DOTALL)):
        heard += client.recv(4096)
    client.sendall(b"\x40\x03" + publish[1] + b"\x97")
    gateway.wait_for_log("Quota exceeded")
    wait_for_figures(gateway, connected=False, events_queued=1, dropped_refused=0)

"""Reloading: what changes, and what must not be disturbed."""
import signal
import threading

from rig.device import Device
from rig.frames import message
from rig.plant import BUS, register, settle


def reload(gateway, status=200):
    gateway.write_config()
    return gateway.post("reload").expect(status)


def test_no_event_is_lost_on_a_bus_that_is_untouched(start, wire, new_wire, broker):
    seen = broker.subscribe()
    gateway = start(mqtt={"url": broker.url})
    seen.take("status", online=True)
    sent = 0
    done = threading.Event()

    def send_steadily():
        nonlocal sent
        while not done.wait(0.005):
            sent += 1
            wire.send(0x7100, 0x35, 0x19, sent.to_bytes(4, "big"))
    sender = threading.Thread(target=send_steadily)
    sender.start()
    try:
        other = new_wire()
        for round_ in range(1, 4):
            gateway.config["buses"].insert(0, {"name": "line2", "port": other.url})
            reload(gateway)
            assert [bus["name"] for bus in gateway.get("buses").json["buses"]] == ["line2", "line1"]
            other.send(0x7100, 0x36, 0x19, "01")
            assert seen.take("line2/event/#")["seq"] == round_
            del gateway.config["buses"][0]
            reload(gateway)
            gateway.get("buses/line2").expect(404)
    finally:
        done.set()
        sender.join()
    seen.take("line1/event/#", seq=sent)
    assert [(event["seq"], int(event["data"], 16)) for event in seen.payloads("line1/event/#")] == [
        (number, number) for number in range(1, sent + 1)]


def test_sighup_changes_tags_and_keeps_what_is_known(start, wire, tmp_path):
    tags = tmp_path / "tags.csv"
    tags.write_text("name,device,address,type\nold,0x35,0x7100,u16\n")
    gateway = start({"tags": "tags.csv", "access": "listen"})
    wire.send_frames(message(0x7100, 0x35, 0x19, "0102"), message(0x1400, 0x20, 0x19, "07"))
    settle(gateway, wire)
    tags.write_text("name,device,address,type\nlevel,,0x1400,u8\nhigh,0x35,0x7101,u8\n")
    gateway.process.send_signal(signal.SIGHUP)
    gateway.wait_for(f"{BUS}/tags/high", value=2, quality="good")
    gateway.get(f"{BUS}/tags/level").expect(200, value=7, quality="good")
    gateway.get(f"{BUS}/tags/old").expect(404)


def test_a_write_that_waits_does_not_outlive_its_access(start, wire):
    gateway = start()
    first = gateway.begin("PUT", register(0x35, 0x7500), {"data": "01"})
    wire.expect(0x7500, 0x35, 0x08, "01")
    second = gateway.begin("PUT", register(0x35, 0x7501), {"data": "02"})
    gateway.wait_for_log("0x7501 = 02")
    gateway.config["buses"][0]["access"] = "read"
    reload(gateway)
    first.result().expect(504)
    second.result().expect(503)
    gateway.put(register(0x35, 0x7500), {"data": "03"}).expect(403)
    assert gateway.get(BUS).json["counters"]["frames_sent"] == 1


def test_a_write_that_waits_does_not_outlive_its_tag(start, wire, tmp_path):
    tags = tmp_path / "tags.csv"
    tags.write_text("name,device,address,type,access\nset,0x35,0x7500,u8,rw\n")
    gateway = start({"tags": "tags.csv"})
    reading = gateway.begin("GET", register(0x35, 0x7100, "length=1"))
    wire.inbox.take(lambda frame: frame.address == 0x7100)
    writing = gateway.begin("PUT", f"{BUS}/tags/set", {"value": 1})
    gateway.wait_for_log("tag set")
    tags.write_text("name,device,address,type,access\nset,0x35,0x7500,u8,r\n")
    reload(gateway)
    writing.result().expect(503)
    wire.send(0x7100, 0x35, 0x19, "01")
    reading.result().expect(200)
    assert {frame.function for frame in wire.inbox.all} == {0x09}


def test_on_another_port_nothing_old_passes_as_current(start, wire, new_wire):
    gateway = start()
    wire.send(0x1400, 0x20, 0x19, "07")
    settle(gateway, wire)
    other = new_wire()
    Device(other, 0x35, {0x7100: "2A"})
    gateway.config["buses"][0]["port"] = other.url
    reload(gateway)
    gateway.get(f"{BUS}/registers/0x1400?length=1").expect(200, quality="stale")
    gateway.get(f"{BUS}/devices/0x20").expect(200, online=False)
    gateway.get(register(0x35, 0x7100, "length=1")).expect(200, data="2A")


def test_a_bad_file_leaves_the_old_configuration_and_says_why(start):
    gateway = start()
    gateway.config["buses"][0].update(access="read", acces="read")
    assert '"acces"' in reload(gateway, 400)["detail"]
    gateway.get(BUS).expect(200, access="write")
    gateway.wait_for_log("the old configuration stays in force")


def test_what_needs_a_restart_is_named(start):
    gateway = start()
    gateway.config["id"] = "other"
    assert "id changed" in reload(gateway)["warnings"][0]
    gateway.get("status").expect(200, id="test", reloads=1)


def test_tokens_are_not_dropped_for_an_address_that_is_not_taken_up(start):
    gateway = start(http={"tokens": [{"token": "a-long-enough-secret", "access": "write"}]})
    gateway.headers = {"Authorization": "Bearer a-long-enough-secret"}
    gateway.config["http"] = {"listen": "127.0.0.2:8080"}
    assert "without tokens" in reload(gateway, 400)["detail"]

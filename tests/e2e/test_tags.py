"""Tags on a running bus: values, quality, polling and writing."""
import struct

import pytest

from rig.device import CONFIGURATION, RUNNING, Device
from rig.frames import message
from rig.plant import BUS, WINDOW, register, sent_so_far, settle
from rig.waiting import wait_until

HEADER = "name,device,address,type,scale,offset,unit,access,min,max,deadband,poll_ms,labels\n"


@pytest.fixture
def start_with(start, tmp_path):
    def run(rows, bus=None, **config):
        (tmp_path / "tags.csv").write_text(HEADER + "\n".join(rows))
        return start({"tags": "tags.csv", **(bus or {})}, **config)
    return run


def tag(name):
    return f"{BUS}/tags/{name}"


def test_values_appear_as_topics_in_layers_and_in_events(start_with, wire, broker):
    seen = broker.subscribe()
    start_with(["level,,0x1400,i16,0.1,,%", "mode,,0x1402,u8,,,,,,,,,1=auto", "on,,0x1402.0,bool",
                "wide,,0x1403,u64", "温度,0x35,0x7100,f32,,,°C"],
               {"access": "listen"}, mqtt={"url": broker.url})
    seen.take("line1/tag/level", value=None, quality="unknown")
    seen.take("status", online=True)
    wire.send(0x1400, 0x20, 0x19, "FDFF01FFFFFF")
    values = {"level": -0.3, "mode": 1, "on": True}
    seen.take("line1/event/0x20/0x1400", values=values)
    seen.take("line1/system/0x1000/5", values=values)
    seen.take("line1/tag/level", value=-0.3, unit="%", quality="good")
    seen.take("line1/tag/mode", value=1, label="auto")
    assert {each["quality"] for each in seen.payloads("line1/tag/wide")} <= {"unknown"}

    wire.send(0x1406, 0x20, 0x19, "FF" * 5)
    seen.take("line1/tag/wide", value=str(2**64 - 1))
    assert "values" not in seen.take("line1/event/0x20/0x1406")
    wire.send(0x7100, 0x36, 0x19, struct.pack("<f", 99))
    wire.send(0x7100, 0x35, 0x19, struct.pack("<f", 21.7))
    assert seen.take("line1/tag/温度", quality="good")["value"] == 21.7


def test_a_change_within_the_deadband_is_not_published(start_with, wire, broker):
    seen = broker.subscribe()
    start_with(["level,,0x1400,u8,0.1,,,,,,0.5"], {"access": "listen"},
               mqtt={"url": broker.url, "state_interval_ms": 0})
    seen.take("line1/tag/level", quality="unknown")
    for raw in (10, 14, 6, 15):
        wire.send(0x1400, 0x20, 0x19, [raw])
        seen.take("line1/system/0x1000/5", values={"level": raw / 10})
    seen.take("line1/tag/level", value=1.5)
    assert [each["value"] for each in seen.payloads("line1/tag/level")] == [None, 1, 1.5]


def test_the_topic_is_never_further_off_than_the_deadband(start_with, wire, broker, tmp_path):
    seen = broker.subscribe()
    gateway = start_with(["level,,0x1400,u8,,,,,,,5"], {"access": "listen"},
                         mqtt={"url": broker.url})
    seen.take("line1/tag/level", quality="unknown")
    wire.send_frames(*(message(0x1400, 0x20, 0x19, [raw]) for raw in (10, 14)))
    first = seen.take("line1/tag/level", quality="good")
    assert first["value"] == 10, "after 14, a fall to 6 would go unsaid"
    gateway.get(tag("level")).expect(200, value=14)

    (tmp_path / "tags.csv").write_text(HEADER + "new,,0x1500,u8\nlevel,,0x1400,u8,,,,,,,5")
    gateway.post("reload").expect(200)
    assert seen.take("line1/tag/level") == first
    wire.send(0x1400, 0x20, 0x19, [15])
    seen.take("line1/tag/level", value=15)


def test_quality_follows_the_producer_and_returns_only_with_new_evidence(start_with, wire):
    gateway = start_with(["level,,0x1400,u8"], {"access": "listen"})
    wire.send(0x1400, 0x20, 0x19, "07")
    gateway.wait_for(tag("level"), value=7, quality="good")
    wire.send(0xF008, 0x20, 0x1E, [CONFIGURATION])
    wire.send(0xF008, 0x20, 0x1E, [RUNNING])
    settle(gateway, wire)
    gateway.get(tag("level")).expect(200, value=7, quality="stale")
    gateway.get(f"{BUS}/system/0x1000/5").expect(200, stale=["level"])
    wire.send(0x1400, 0x20, 0x19, "07")
    gateway.wait_for(tag("level"), value=7, quality="good")


def test_tags_are_read_at_the_start_and_when_their_device_returns(start_with, wire):
    played = Device(wire, 0x35, {0x7100: "05"})
    gateway = start_with(["speed,0x35,0x7100,u8"], {"timeout_ms": 300, "device_timeout_ms": 200})
    gateway.wait_for(tag("speed"), value=5, quality="good")
    played.mute = True
    gateway.wait_for(tag("speed"), value=5, quality="stale")
    played.store(0x7100, "06")
    played.mute = False
    gateway.wait_for(tag("speed"), value=6, quality="good")


def test_polls_merge_neighbours_and_make_events_only_of_changes(start_with, wire):
    played = Device(wire, 0x35, {0x7100: "01000200"})
    gateway = start_with(["a,0x35,0x7100,u16,,,,,,,,20", "b,0x35,0x7102,u16,,,,,,,,20"])
    wait_until(lambda: len(wire.inbox.all) >= 5, "five polls")
    played.store(0x7102, "0300")
    gateway.wait_for(tag("b"), value=3)
    assert set(wire.inbox.all) == {message(0x7100, 0x35, 0x09, [4])}
    assert gateway.get(BUS).json["counters"]["events"] == 2


def test_tags_are_read_again_after_frames_were_lost(start_with, wire):
    played = Device(wire, 0x35, {0x7100: "05"})
    gateway = start_with(["speed,0x35,0x7100,u8"])
    gateway.wait_for(tag("speed"), value=5)
    played.store(0x7100, "06")
    wire.sequence += 1  # its upload was in a datagram that never arrived
    settle(gateway, wire)
    gateway.wait_for(tag("speed"), value=6)
    gateway.wait_for_log("1 frames or datagrams were lost")


def test_a_write_is_scaled_and_what_does_not_fit_is_refused(start_with, wire):
    played = Device(wire, 0x35, {0x7500: bytes(5)})
    gateway = start_with(["set,0x35,0x7500,i16,0.1,-40,,rw,-20,80.07", "fixed,0x35,0x7502,u8",
                          "small,0x35,0x7503,u8,2,,,rw", "mode,0x35,0x7504,u8,,,,rw,,,,,3=auto"])
    for name, value, status, detail in [
            ("set", -20.01, 400, "min"), ("set", 81, 400, "max"), ("set", 80.06, 400, "max"),
            ("small", 512, 400, "0 to 510"), ("small", -2, 400, "0 to 510"),
            ("small", True, 400, "number"), ("mode", "manual", 400, "labels"),
            ("fixed", 1, 403, "read-only"), ("fixed", 999, 403, "read-only")]:
        assert detail in gateway.put(tag(name), {"value": value}).expect(status)["detail"]
    assert not [frame for frame in sent_so_far(gateway, wire) if frame.function != 0x09]

    gateway.put(tag("set"), {"value": 21.56}).expect(200, value=21.6, clamped=False)
    gateway.put(tag("mode"), {"value": "auto"}).expect(200, value=3)
    assert played.load(0x7500, 5) == struct.pack("<hBBB", 616, 0, 0, 3)
    gateway.get(tag("set")).expect(200, value=21.6, quality="good")
    gateway.wait_for_log(r"write 0x35 0x7500 = 6802 \(tag set\) by rest")


def test_bits_written_at_once_keep_each_other_and_their_neighbours(start_with, wire):
    played = Device(wire, 0x35, {0x7500: "00"})
    gateway = start_with([f"bit{bit},0x35,0x7500.{bit},bool,,,,rw" for bit in range(7)])
    gateway.wait_for(tag("bit0"), quality="good")
    played.store(0x7500, "80")  # the gateway does not hear of this
    writes = [gateway.begin("PUT", tag(f"bit{bit}"), {"value": True}) for bit in range(7)]
    assert [write.result().expect(200)["value"] for write in writes] == [True] * 7
    assert played.registers[0x7500] == 0xFF
    gateway.put(tag("bit3"), {"value": False}).expect(200, data="F7")

    played.store(0xF008, "3E")
    played.protected.add(0x7500)
    for bit, value in ((3, 1), (2, 0)):
        gateway.put(tag(f"bit{bit}"), {"value": value}).expect(502)
        gateway.wait_for_log(rf"0x7500.{bit} = {value} \(tag bit{bit}\) by .* failed with 502")


def test_a_bit_in_system_space_needs_its_byte(start_with, wire):
    gateway = start_with(["valve,,0x2000.1,bool,,,,rw"], {"address": "0x06", "timeout_ms": 50})
    assert "nothing was written" in gateway.put(tag("valve"), {"value": 1}).expect(504)["detail"]
    gateway.put(f"{BUS}/registers/0x2000", {"data": "81"}).expect(202)
    gateway.put(tag("valve"), {"value": 1}).expect(202, data="83")
    produced = [wire.inbox.take(lambda frame: frame.function == 0x19) for _ in range(2)]
    assert produced == [message(0x2000, 0x06, 0x19, data) for data in ("81", "83")]


def test_a_tag_is_read_again_when_the_confirmation_is_lost(start_with, wire):
    gateway = start_with(["speed,0x35,0x7500,u8,,,,rw"], WINDOW)
    wire.expect(0x7500, 0x35, 0x09, [1])
    wire.send(0x7500, 0x35, 0x19, "00")
    gateway.wait_for(tag("speed"), value=0)
    gateway.put(tag("speed"), {"value": 9}).expect(504)
    wire.inbox.take(lambda frame: frame.function == 0x08)
    wire.expect(0x7500, 0x35, 0x09, [1])
    wire.send(0x7500, 0x35, 0x19, "09")
    gateway.wait_for(tag("speed"), value=9, quality="good")


def test_a_bit_is_not_written_over_a_byte_that_keeps_changing(start_with, wire):
    gateway = start_with(["lamp,0x35,0x7500.0,bool,,,,rw"])
    wire.expect(0x7500, 0x35, 0x09, [1])
    wire.send(0x7500, 0x35, 0x19, "00")
    writing = gateway.begin("PUT", tag("lamp"), {"value": True})
    for _ in range(4):
        wire.expect(0x7500, 0x35, 0x09, [1])
        urgent = gateway.begin("PUT", register(0x35, 0x7500), {"data": "80", "urgent": True})
        wire.expect(0x7500, 0x35, 0x08, "80", urgent=True)
        wire.send(0x7500, 0x35, 0x19, "00")
        wire.send(0x7500, 0x35, 0x18, "80", urgent=True)
        urgent.result().expect(200)
    assert "nothing was written" in writing.result().expect(503, code="busy")["detail"]
    assert {frame.data for frame in sent_so_far(gateway, wire) if frame.function == 0x08} == {
        b"\x80"}

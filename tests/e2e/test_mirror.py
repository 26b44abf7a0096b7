"""System space: what is mirrored, what is not, and producing a value."""
from rig.frames import Frame, message
from rig.plant import BUS, settle


def blocks(gateway, layer):
    return [(block["address"], block["data"], block["quality"])
            for block in gateway.get(f"{BUS}/system/{layer}").expect(200)["blocks"]]


def test_a_layer_shows_its_meaning_and_only_the_bytes_seen(start, wire):
    gateway = start()
    wire.send(0x1410, 0x21, 0x19, "2A")
    wire.send(0x1400, 0x20, 0x19, "E803")
    wire.send(0x1402, 0x20, 0x19, "0000")
    settle(gateway, wire)
    gateway.get(f"{BUS}/system/0x1000/5").expect(
        200, base="0x1400", scope="system", direction="in", origin="local", kind="analog")
    assert blocks(gateway, "0x1000/5") == [("0x1400", "E8030000", "good"), ("0x1410", "2A", "good")]
    gateway.get(f"{BUS}/system/0x1000/6").expect(404)
    gateway.get(f"{BUS}/registers/0x1400?type=u32").expect(200, value=1000, quality="good")
    assert "0x1404" in gateway.get(f"{BUS}/registers/0x1400?length=5").expect(404)["detail"]


def test_a_frame_may_cross_the_edge_of_a_layer_and_of_a_segment(start, wire):
    gateway = start()
    wire.send(0x1FFE, 0x20, 0x19, "01020304")
    settle(gateway, wire)
    assert blocks(gateway, "0x1000/16") == [("0x1FFE", "0102", "good")]
    assert blocks(gateway, "0x2000/1") == [("0x2000", "0304", "good")]


def test_only_the_set_functions_carry_values(start, wire):
    gateway = start()
    for offset, function in enumerate((0x19, 0x17, 0x18, 0x06, 0x08, 0x09, 0x16, 0x03)):
        wire.send(0x3000 + offset, 0x20, function, [offset + 1])
    settle(gateway, wire)
    assert blocks(gateway, "0x3000/1") == [("0x3000", "01020304", "good")]


def test_other_frames_are_counted_by_cause_and_change_nothing(start, wire):
    gateway = start()
    wire.send_frames(
        Frame(message(0x1400, 0x20, 0x19).id, b"\0", remote=True),
        message(0x1400, 0x20, 0x19),
        message(0x6FFF, 0x20, 0x19, "0102"),
        message(0xFC00, 0x20, 0x1E, "01"),
        message(0x1400, 0x20, 0x03, "01"))
    settle(gateway, wire)
    counters = gateway.get(BUS).json["counters"]
    assert {name: count for name, count in counters.items() if count} == {
        "frames_received": 6, "ignored_standard_id": 1, "ignored_remote": 1,
        "ignored_bad_length": 1, "ignored_past_end": 1, "ignored_forbidden_id": 1,
        "ignored_unknown_function": 1}
    gateway.get(f"{BUS}/system").expect(200, layers=[])
    gateway.get(f"{BUS}/devices").expect(200, devices=[])


def test_a_fresh_read_asks_whoever_produces_the_address(start, wire):
    gateway = start()
    reading = gateway.begin("GET", f"{BUS}/registers/0x1400?length=2&fresh=true")
    wire.expect(0x1400, 0x00, 0x09, [2])
    wire.send(0x1400, 0x21, 0x1A, "0906")
    wire.send(0x1400, 0x20, 0x19, "E803")
    reading.result().expect(200, data="E803", quality="good")


def test_a_produced_value_goes_out_under_our_address_and_into_the_mirror(start, wire):
    gateway = start({"address": "0x06"})
    gateway.put(f"{BUS}/registers/0x2000", {"data": "01"}).expect(202)
    wire.expect(0x2000, 0x06, 0x19, "01")
    gateway.get(f"{BUS}/registers/0x2000?length=1&fresh=true").expect(200, data="01")
    gateway.get(f"{BUS}/devices").expect(200, devices=[])
    assert len(wire.inbox.all) == 1


def test_the_bytes_of_a_producer_that_is_gone_are_stale(start, wire):
    gateway = start({"access": "listen", "device_timeout_ms": 100})
    wire.send(0x1400, 0x20, 0x19, "E803")
    gateway.wait_for(f"{BUS}/registers/0x1400?length=2", data="E803", quality="stale")
    assert blocks(gateway, "0x1000/5") == [("0x1400", "E803", "stale")]


def test_a_producer_is_watched_whichever_code_is_set(start, wire):
    gateway = start({"access": "listen", "device_timeout_ms": 100, "produce_function": "0x17"})
    wire.send_frames(message(0x7500, 0x21, 0x17, "01"), message(0x2000, 0x07, 0x17, "01"))
    gateway.wait_for(f"{BUS}/registers/0x2000?length=1", data="01", quality="stale")
    assert [each["device"] for each in gateway.get(f"{BUS}/devices").json["devices"]] == ["0x07"]

"""Broadcasts, groups and the scan (§4.4, §11.5)."""
from rig.device import CONFIGURATION, RUNNING, Device
from rig.frames import message
from rig.plant import BUS, WINDOW, device, register
from rig.waiting import wait_until


def test_a_devices_groups_are_read_and_edited(start, wire):
    played = Device(wire, 0x35, state=CONFIGURATION, groups=[0x61, 0, 0x6A])
    gateway = start({"groups": ["0x60-0x6F", "0x5F"]})
    gateway.get(device(0x35, "/groups")).expect(200, groups=["0x61", "0x6A"])
    gateway.put(device(0x35, "/groups"), {"groups": ["0x5F"]}).expect(200, groups=["0x5F"])
    assert played.load(0xF020, 16) == b"\x5F" + bytes(15)
    gateway.get(device(0x35)).expect(200, groups=["0x5F"])


def test_a_read_of_a_group_gathers_data_and_errors(start, wire):
    Device(wire, 0x31, {0x7100: "31" * 10}, groups=[0x60])
    Device(wire, 0x32, groups=[0x60])
    Device(wire, 0x33, {0x7100: "33" * 10})
    reply = start(WINDOW).get(register(0x60, 0x7100, "length=10")).expect(200, missing=[])
    assert [(each["device"], each.get("data"), each.get("error")) for each in reply["replies"]] == [
        ("0x31", "31" * 10, None), ("0x32", None, "0x06")]


def test_a_group_write_succeeds_only_if_every_known_member_confirms(start, wire):
    first, second = [Device(wire, address, groups=[0x6A]) for address in (0x31, 0x32)]
    gateway = start(WINDOW)
    run = {"state": "running", "safe": False}
    reply = gateway.put(device(0x6A, "/state"), run).expect(200, missing=[])
    assert repr(wire.inbox.take()) == "1F008D4D#33"
    assert [(each["device"], each["state"]) for each in reply["replies"]] == [
        ("0x31", "running"), ("0x32", "running")]

    second.mute = True
    reply = gateway.put(device(0x6A, "/state"), run).expect(504, missing=["0x32"])
    assert [each["device"] for each in reply["replies"]] == ["0x31"]
    reply = gateway.put(register(0x6A, 0x7500), {"data": "01"}).expect(502, missing=["0x32"])
    assert reply["replies"][0]["error"] == "0x06"
    assert first.registers[0xF008] == RUNNING


def test_a_write_to_an_empty_group_is_no_success(start):
    start({"timeout_ms": 50}).put(register(0x60, 0x7500), {"data": "01"}).expect(
        504, replies=[], missing=[])


def test_an_unconfirmed_broadcast_gathers_only_errors(start, wire):
    Device(wire, 0x31, {0x7600: bytes(8)})
    Device(wire, 0x32)
    reply = start(WINDOW).put(register(0x00, 0x7600),
                              {"data": "1122334455667788", "confirm": False}).expect(202)
    assert repr(wire.inbox.take()) == "10000BF6#1122334455667788"
    assert [(each["device"], each["error"]) for each in reply["replies"]] == [("0x32", "0x06")]


def test_a_scan_finds_duplicates_with_the_same_product_bytes(start, wire):
    twin, _, _ = [Device(wire, address, product=b"SAMESAME") for address in (0x35, 0x35, 0x36)]
    gateway = start(WINDOW)
    reply = gateway.post(f"{BUS}/scan").expect(200, duplicates=["0x35"])
    assert repr(wire.inbox.take()) == "1FBF000E#08"
    assert reply["devices"] == [
        {"device": name, "product": b"SAMESAME".hex().upper(), "state": "running", "safe": False}
        for name in ("0x35", "0x36")]
    gateway.get(device(0x35)).expect(200, duplicate=True)
    twin.mute = True
    gateway.post(f"{BUS}/scan").expect(200, duplicates=[])


def test_a_full_bus_answers_a_scan_and_a_start_with_nothing_lost(start, wire):
    addresses = range(0x08, 0x60)
    names = [f"0x{address:02X}" for address in addresses]
    for address in addresses:
        Device(wire, address, state=CONFIGURATION)

    def surge(frame):
        if frame.function == 0x0D:
            wire.send_frames(*[message(0x1400 + a, a, 0x19, [a]) for a in addresses])
    wire.players.append(surge)
    gateway = start({"timeout_ms": 2500})
    found = gateway.post(f"{BUS}/scan").expect(200, duplicates=[], missing=[])
    assert [(each["device"], each["state"]) for each in found["devices"]] == [
        (name, "configuration") for name in names]
    started = gateway.put(device(0x00, "/state"), {"state": "running", "safe": False})
    assert [each["device"] for each in started.expect(200, missing=[])["replies"]] == names
    gateway.wait_for(f"{BUS}/registers/0x1408?length=88", data=bytes(addresses).hex().upper())
    wait_until(lambda: gateway.get(BUS).json["counters"]["events"] == 3 * 88, "every event")


def test_a_bystanders_frames_make_it_no_member(start, wire):
    Device(wire, 0x31, {0x7100: "31"}, groups=[0x60])
    Device(wire, 0x20)

    def bystanders(frame):
        if (frame.device, frame.function) == (0x60, 0x09):
            wire.send_frames(message(0x7100, 0x20, 0x19, "20"), message(0x7100, 0x21, 0x19, "21"))
        elif (frame.device, frame.function) == (0x60, 0x0D):  # another host stops 0x22
            wire.send_frames(message(0xF008, 0x22, 0x0D, "44"), message(0xF008, 0x22, 0x1D, "44"))
    wire.players.append(bystanders)
    gateway = start(WINDOW)
    gateway.get(device(0x20, "/groups")).expect(200, groups=[])

    # The groups of 0x21 are not known, so its event cannot be told from a reply.
    reply = gateway.get(register(0x60, 0x7100, "length=1")).expect(200)
    assert [each["device"] for each in reply["replies"]] == ["0x21", "0x31"]
    reply = gateway.put(device(0x60, "/state"), {"state": "stopped", "safe": False})
    assert [each["device"] for each in reply.expect(200, missing=[])["replies"]] == ["0x31"]


def test_groups_are_not_known_after_a_write_that_nothing_confirms(start, wire):
    Device(wire, 0x35, state=CONFIGURATION, groups=[0x60])
    gateway = start()
    gateway.get(device(0x35, "/groups")).expect(200, groups=["0x60"])
    gateway.put(register(0x35, 0xF020), {"data": "61", "confirm": False}).expect(202)
    gateway.get(device(0x35)).expect(200, groups=None)

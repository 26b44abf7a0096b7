"""Reads and writes of one device, frame by frame."""
from concurrent.futures import as_completed

import pytest

from rig.device import CONFIGURATION, Device
from rig.frames import message
from rig.plant import BUS, device, register, sent_so_far, settle


def test_a_long_read_is_split_and_put_together(start, wire):
    gateway = start()
    reading = gateway.begin("GET", register(0x35, 0x7100, "length=11"))
    wire.expect(0x7100, 0x35, 0x09, [8])
    wire.send(0x7100, 0x35, 0x19, "0102030405060708")
    wire.expect(0x7108, 0x35, 0x09, [3])
    wire.send(0x7108, 0x35, 0x19, "090A0B")
    reading.result().expect(200, data="0102030405060708090A0B")


def test_an_fd_write_is_never_padded(start, wire):
    gateway = start({"fd": True})
    data = bytes(range(13))
    writing = gateway.begin("PUT", register(0x35, 0x8100), {"data": data.hex()})
    for base, part in ((0x8100, data[:12]), (0x810C, data[12:])):
        wire.expect(base, 0x35, 0x0D, part)
        wire.send(base, 0x35, 0x1D, part)
    writing.result().expect(200, confirmed=True, data=data.hex().upper(), clamped=False)


def test_the_longest_transfer_arrives_whole(start, wire):
    data = bytes(i * 7 % 251 for i in range(4096))
    played = Device(wire, 0x35, {0x8000: bytes(4096)}, state=CONFIGURATION)
    gateway = start({"fd": True, "tx_share": 1})
    gateway.put(register(0x35, 0x8000), {"data": data.hex()}).expect(200, clamped=False)
    assert played.load(0x8000, 4096) == data
    gateway.get(register(0x35, 0x8000, "length=4096")).expect(200, data=data.hex().upper())


def test_the_old_root_protocol_has_one_layout(start, wire):
    gateway = start({"root_protocol": "A000"})
    reading = gateway.begin("GET", register(0x35, 0x7100, "length=1"))
    wire.expect(0x7100, 0x35, 0x09, [1], old_root=True)
    wire.send(0x7100, 0x35, 0x19, "2A", old_root=True)
    reading.result().expect(200, data="2A")


def test_unconfirmed_and_urgent_writes_are_the_books_frames(start, wire):
    gateway = start()
    gateway.put(register(0x35, 0x7500), {"data": "11 22 33 44", "confirm": False}).expect(
        202, confirmed=False)
    assert repr(wire.inbox.take()) == "10035BF5#11223344"
    gateway.put(register(0x35, 0x8100), {"data": "11223344", "confirm": False}).expect(202)
    assert repr(wire.inbox.take()) == "181006BC#11223344"
    gateway.put(register(0x35, 0xFC00), {"data": "01", "confirm": False, "urgent": True})
    wire.expect(0xFC00, 0x35, 0x1C, "01", urgent=True)
    gateway.wait_for_log(r"line1: write 0x35 0x7500 = 11223344 by rest 127\.0\.0\.1")


def test_only_the_right_frame_answers(start, wire):
    gateway = start()
    reading = gateway.begin("GET", register(0x35, 0x7100, "length=2"))
    wire.expect(0x7100, 0x35, 0x09, [2])
    wire.send_frames(
        message(0x7100, 0x36, 0x19, "EEEE"),  # another device
        message(0x7101, 0x35, 0x19, "EEEE"),  # another base
        message(0x7100, 0x35, 0x19, "EEEEEE"),  # another length
        message(0x7100, 0x35, 0x18, "EEEE"),  # another function
        message(0x7100, 0x35, 0x08, "EEEE"),  # another host's write,
        message(0x7100, 0x35, 0x1A, "0807"),  # and its refusal
        message(0x7100, 0x35, 0x1A, "1906"),  # a host refuses an upload
        message(0x7100, 0x35, 0x09, [7]),  # another host's longer read,
        message(0x7100, 0x35, 0x1A, "0906"),  # and its refusal
        message(0x7100, 0x35, 0x19, "1122"))
    reading.result().expect(200, data="1122")


def test_a_silent_device_delays_nobody_else(start, wire):
    Device(wire, 0x36, {0x7100: "2A"})
    gateway = start()
    waiting = gateway.begin("GET", register(0x35, 0x7100, "length=1"))
    wire.expect(0x7100, 0x35, 0x09, [1])
    gateway.get(register(0x36, 0x7100, "length=1")).expect(200, data="2A")
    assert not waiting.done()
    wire.send(0x7100, 0x35, 0x19, "01")
    waiting.result().expect(200, data="01")


def test_a_write_that_times_out_is_not_repeated(start, wire):
    gateway = start({"timeout_ms": 50})
    reply = gateway.put(register(0x35, 0x7500), {"data": "01"}).expect(504, code="timeout")
    assert "read it back" in reply["detail"] and "written" not in reply
    gateway.put(register(0x35, 0x7500), {"data": "02"}).expect(504)
    wire.expect(0x7500, 0x35, 0x08, "01")
    wire.expect(0x7500, 0x35, 0x08, "02")
    assert gateway.get(BUS).json["counters"]["frames_sent"] == 2


def test_a_clamped_write_shows_what_was_stored(start, wire):
    Device(wire, 0x35, {0x7500: "00"}).limits[0x7500] = (0, 100)
    start().put(register(0x35, 0x7500), {"type": "u8", "value": 200}).expect(
        200, confirmed=True, data="64", value=100, clamped=True)


def test_a_refusal_comes_back_with_its_number_and_what_was_written(start, wire):
    Device(wire, 0x35, {0x7500: bytes(8)})
    gateway = start()
    reply = gateway.put(register(0x35, 0x7500), {"data": "11" * 10})
    assert reply.headers["Content-Type"] == "application/problem+json"
    problem = reply.expect(502, code="device_error", error="0x06", written=8)
    assert "0x7508" in problem["detail"] and problem["meaning"] in problem["detail"]

    reading = gateway.begin("GET", register(0x36, 0x8100, "length=1"))
    wire.inbox.take(lambda frame: frame.device == 0x36)
    wire.send(0x8100, 0x36, 0x1F, "0E42")
    reading.result().expect(502, error="0x42", meaning="unknown error number")


TYPED = [
    ("i16", -1, "FFFF", None), ("u16", 0x1234, "1234", "big"), ("bool", True, "01", None),
    ("u32", 0xAABBCCDD, "CCDDAABB", "CDAB"), ("f32", 0.1, "CDCCCC3D", None),
    ("f64", -2.5, "00000000000004C0", None), ("u64", str(2**64 - 1), "FF" * 8, None),
    ("i64", str(-2**63), "0000000000000080", None), ("string[5]", "泵1", "E6B3B53100", None),
    ("bytes[2]", "11AB", "11AB", None),
]


def test_typed_values_go_both_ways(start, wire):
    played = Device(wire, 0x35, {0x7500: bytes(8)})
    gateway = start()
    for name, value, data, order in TYPED:
        options = {"byte_order": order} if order else {}
        gateway.put(register(0x35, 0x7500), {"type": name, "value": value, **options}).expect(
            200, data=data, value=value)
        assert played.load(0x7500, len(data) // 2).hex().upper() == data
        query = f"type={name}" + (f"&byte_order={order}" if order else "")
        gateway.get(register(0x35, 0x7500, query)).expect(200, data=data, value=value)
    gateway.put(register(0x35, 0x7500), '{"type":"u64","value":9007199254740993}').expect(
        200, value="9007199254740993")
    played.store(0x7500, "0000C07F")
    gateway.get(register(0x35, 0x7500, "type=f32")).expect(200, value=None)


AT = register(0x35, 0x7500)
BAD_REQUESTS = [
    ("GET", f"{BUS}/devices/35/registers/0x7100?length=1", None, 400, "0x35 or 0x23"),
    ("GET", device(0x35, "/registers/7100?length=1"), None, 400, "0x7100 or 0x1BBC"),
    ("GET", device(0x80, "/registers/0x7100?length=1"), None, 400, "0x7F"),
    ("GET", AT, None, 400, "give a length"),
    ("GET", AT + "?length=0", None, 400, "4096"),
    ("GET", AT + "?length=4097", None, 400, "4096"),
    ("GET", AT + "?length=3&type=u16", None, 400, "takes 2 bytes"),
    ("GET", AT + "?lenght=3", None, 400, 'unknown field "lenght"'),
    ("GET", register(0x35, 0x7FFF, "length=2"), None, 400, "run past 0x7FFF"),
    ("GET", register(0x35, 0x1400, "length=2"), None, 400, "system space"),
    ("GET", register(0x35, 0xFBF8, "length=16"), None, 400, "0xFC00"),
    ("GET", f"{BUS}/registers/0x7100?length=2", None, 400, "name the device"),
    ("GET", f"{BUS}/registers/0x0A04?length=1&fresh=true", None, 403, "heartbeat"),
    ("PUT", AT, {}, 400, 'either "data"'),
    ("PUT", AT, {"data": "11", "type": "u8", "value": 1}, 400, 'either "data"'),
    ("PUT", AT, {"data": 1122}, 400, "quotes"),
    ("PUT", AT, {"data": "112"}, 400, ""),
    ("PUT", AT, {"data": ""}, 400, ""),
    ("PUT", AT, {"data": "11", "confrim": False}, 400, 'unknown field "confrim"'),
    ("PUT", AT, {"data": "11", "confirm": "perhaps"}, 400, "true or false"),
    ("PUT", register(0x35, 0x8000), {"data": "00" * 4097}, 413, "4096"),
    ("PUT", AT, {"type": "u8", "value": 256}, 400, "0 to 255"),
    ("PUT", AT, {"type": "u64", "value": -1}, 400, "does not fit"),
    ("PUT", AT, {"type": "u64", "value": str(2**64)}, 400, "does not fit"),
    ("PUT", AT, {"type": "i8", "value": -129}, 400, "-128 to 127"),
    ("PUT", AT, {"type": "i16", "value": 1.5}, 400, "whole number"),
    ("PUT", AT, {"type": "f32", "value": 1e39}, 400, "does not fit"),
    ("PUT", AT, {"type": "f64", "value": "1e999"}, 400, "does not fit"),
    ("PUT", AT, {"type": "f32", "value": "nan"}, 400, "decimal number"),
    ("PUT", AT, {"type": "u8", "value": "0x10"}, 400, "decimal number"),
    ("PUT", AT, {"type": "u8", "value": None}, 400, "decimal number"),
    ("PUT", AT, {"type": "bool", "value": 2}, 400, "true or false"),
    ("PUT", AT, {"type": "string[2]", "value": "泵"}, 400, "3 bytes"),
    ("PUT", AT, {"type": "bytes[2]", "value": "11"}, 400, "give all 2"),
    ("PUT", register(0x35, 0xF007), {"data": "0033"}, 403, "state request"),
    ("PUT", f"{BUS}/registers/0x1400", {"data": "01"}, 403, "0x1400 is outside"),
    ("PUT", f"{BUS}/registers/0x3FFF", {"data": "0102"}, 403, "0x4000 is outside"),
    ("PUT", f"{BUS}/registers/0x2000", {"data": "01"}, 403, "address: 0x06"),
    ("PUT", f"{BUS}/registers/0x2000", {"data": "01", "confirm": True}, 400, "nobody confirms"),
    ("PUT", device(0x35, "/state"), {"state": "reset"}, 400, "reset"),
    ("PUT", device(0x35, "/state"), {"state": "flying"}, 400, "flying"),
    ("PUT", device(0x60, "/state"), {"state": "running"}, 400, '"safe"'),
    ("PUT", device(0x35, "/groups"), {"groups": ["0x35"]}, 400, "no group"),
    ("PUT", device(0x35, "/groups"), {"groups": [60]}, 400, "0x60 or 0x3C"),
    ("PUT", device(0x35, "/groups"), '{"groups":[6e0]}', 400, "string in hex"),
    ("PUT", device(0x35, "/groups"), {"groups": ["0x60", "60h"]}, 400, "twice"),
    ("PUT", device(0x35, "/answers/0x7500"), {"data": "01"}, 403, "role: host"),
    ("POST", device(0x35, "/call"), {"address": "0x7500", "data": "01"}, 400, "result_address"),
    ("DELETE", device(0x00), None, 400, "many devices"),
    ("PUT", f"{BUS}/tags/none", {"value": 1}, 404, "no tag"),
]


def test_bad_requests_say_why_and_put_nothing_on_the_bus(start, wire):
    gateway = start()
    for method, path, body, status, detail in BAD_REQUESTS:
        reply = gateway.request(method, path, body)
        assert (reply.status, detail in reply.json["detail"]) == (status, True), (path, reply.body)
    assert sent_so_far(gateway, wire) == []


WRITES = [("PUT", AT, {"data": "01"}), ("PUT", f"{BUS}/registers/0x2000", {"data": "01"}),
          ("PUT", device(0x35, "/state"), {"state": "running"}),
          ("PUT", device(0x35, "/groups"), {"groups": []}),
          ("POST", device(0x35, "/call"),
           {"address": "0x7500", "data": "01", "result_address": "0x7100"})]


@pytest.mark.parametrize("access, promise", [("read", "no writes"), ("listen", "never transmits")])
def test_access_holds_from_the_first_write(start, wire, access, promise):
    gateway = start({"access": access, "address": "0x06"})
    assert promise in gateway.log
    reads = [("GET", AT + "?length=1", None), ("POST", f"{BUS}/scan", None)]
    for request in WRITES + reads * (access == "listen"):
        assert f"access: {access}" in gateway.request(*request).expect(403)["detail"]
    settle(gateway, wire)
    assert gateway.get(BUS).json["counters"]["frames_sent"] == 0 and not wire.inbox.all


def test_writable_ranges_may_touch_and_do_not_govern_the_state(start, wire):
    Device(wire, 0x35, {0x7500: bytes(8)})
    gateway = start({"writable": ["0x7502-0x7503", "0x7500-0x7501"]})
    gateway.put(AT, {"data": "01020304"}).expect(200)
    gateway.put(AT, {"data": "0102030405"}).expect(403)
    gateway.put(device(0x35, "/state_after_reset"), {"state": "running"}).expect(403)
    gateway.put(device(0x35, "/state"), {"state": "stopped"}).expect(200)


def test_one_device_cannot_fill_the_queue_and_urgent_writes_pass(start, wire):
    Device(wire, 0x36, {0x7100: "2A"})
    gateway = start(http={"max_connections": 200})
    reads = [gateway.begin("GET", register(0x35, 0x7100, "length=1")) for _ in range(129)]
    wire.expect(0x7100, 0x35, 0x09, [1])
    refused = next(as_completed(reads))
    refused.result().expect(503, code="busy")
    gateway.get(register(0x36, 0x7100, "length=1")).expect(200)
    gateway.put(AT, {"data": "00", "confirm": False, "urgent": True}).expect(202)

    gateway.stop()
    assert {read.result().status for read in reads} == {503}

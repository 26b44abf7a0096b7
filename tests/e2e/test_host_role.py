"""What a host answers, what an observer does not, and the client-service call (§4.5.6)."""
from rig.frames import message
from rig.plant import BUS, device, register, sent_so_far, settle

HOST = {"role": "host", "address": "0x06"}


def test_a_host_confirms_uploads(start, wire):
    start(HOST)
    wire.send(0x7100, 0x35, 0x06, "1122", urgent=True)
    wire.expect(0x7100, 0x35, 0x16, "1122", urgent=True)
    wire.send(0x8110, 0x35, 0x0B, "33")
    wire.expect(0x8110, 0x35, 0x1B, "33")


def test_a_host_answers_only_from_what_users_have_set(start, wire):
    gateway = start(HOST)
    answer = device(0x35, "/answers/0x7500")
    gateway.put(answer, {"type": "u16", "value": 0x2211}).expect(200, data="1122")
    gateway.put(device(0x35, "/answers/0x8100"), {"data": "33"}).expect(200)
    gateway.get(answer + "?length=2").expect(200, data="1122")
    for base, sender, asked, count, function, data in [
            (0x7500, 0x35, 0x07, 2, 0x17, "1122"), (0x7501, 0x35, 0x07, 1, 0x17, "22"),
            (0x7500, 0x35, 0x07, 3, 0x1A, "0706"), (0x7500, 0x36, 0x07, 2, 0x1A, "0706"),
            (0x8100, 0x35, 0x0C, 1, 0x1C, "33"), (0x8101, 0x35, 0x0C, 1, 0x1F, "0C06")]:
        wire.send(base, sender, asked, [count])
        wire.expect(base, sender, function, data)

    gateway.request("DELETE", answer + "?length=2").expect(200)
    gateway.get(answer + "?length=1").expect(404)
    wire.send(0x7500, 0x35, 0x07, [2])
    wire.expect(0x7500, 0x35, 0x1A, "0706")


def test_an_observer_never_answers(start, wire):
    gateway = start({"address": "0x06"})
    wire.send_frames(message(0x7100, 0x35, 0x06, "11"), message(0x7500, 0x35, 0x07, [1]),
                     message(0x8110, 0x35, 0x0B, "11"), message(0x8100, 0x35, 0x0C, [1]))
    settle(gateway, wire)
    assert gateway.get(BUS).json["counters"]["events"] == 2
    assert sent_so_far(gateway, wire) == []


def test_a_call_writes_and_waits_for_its_result(start, wire):
    gateway = start()
    call = {"address": "0x7500", "data": "0102", "result_address": "0x7100", "result_type": "i16"}
    calling = gateway.begin("POST", device(0x35, "/call"), call)
    wire.expect(0x7500, 0x35, 0x17, "0102")
    wire.send_frames(message(0x7100, 0x36, 0x19, "0000"), message(0x7102, 0x35, 0x19, "0000"),
                     message(0x7100, 0x35, 0x19, "FEFF"))
    calling.result().expect(200, data="FEFF", value=-2)

    calling = gateway.begin("POST", device(0x35, "/call"), call)
    wire.expect(0x7500, 0x35, 0x17, "0102")
    wire.send(0x7500, 0x35, 0x1A, "1707")
    calling.result().expect(502, error="0x07")

    problem = gateway.post(device(0x35, "/call"), {**call, "timeout_ms": 20}).expect(504)
    assert "may have run" in problem["detail"]
    gateway.post(device(0x35, "/call"), {**call, "result_address": "0x7FFF"}).expect(400)


def test_the_reply_to_a_read_is_not_a_calls_result(start, wire):
    gateway = start()
    call = {"address": "0x7500", "data": "01", "result_address": "0x7100"}
    calling = gateway.begin("POST", device(0x35, "/call"), call)
    wire.expect(0x7500, 0x35, 0x17, "01")
    reading = gateway.begin("GET", register(0x35, 0x7100, "length=1"))
    wire.expect(0x7100, 0x35, 0x09, [1])
    wire.send(0x7100, 0x35, 0x19, "AA")
    reading.result().expect(200, data="AA")
    # Another host reads it twice: it is answered, and then refused.
    wire.send_frames(message(0x7100, 0x35, 0x09, [1]), message(0x7100, 0x35, 0x19, "AA"),
                     message(0x7100, 0x35, 0x09, [1]), message(0x7100, 0x35, 0x1A, "0907"),
                     message(0x7100, 0x35, 0x19, "BB"))
    calling.result().expect(200, data="BB")

"""GET /stream and GET /buses/{bus}/frames."""
import io
import re

import can
import pytest

from rig.frames import Frame, message
from rig.stream import Event, Stream
from rig.waiting import wait_until


def flood(gateway, wire, count):
    """Sends events numbered from 0, and returns when the gateway has taken the last."""
    for first in range(0, count, 500):
        for part in range(first, first + 500, 100):
            wire.send_frames(*(message(0x7100, 0x35, 0x19, number.to_bytes(4, "big"))
                               for number in range(part, part + 100)))
        wire.send(0x1000, 0x35, 0x19, first.to_bytes(4, "big"))
        gateway.wait_for("buses/line1/registers/0x1000?length=4", data=f"{first:08X}")


def test_a_stream_starts_with_the_current_state_and_then_follows(start, wire):
    gateway = start()
    wire.send(0x1400, 0x35, 0x19, "E803")
    layer = gateway.wait_for("buses/line1/system/0x1000/5")
    with Stream(gateway, "stream") as stream:
        assert stream.response.headers["Content-Type"] == "text/event-stream"
        current = stream.current()
        assert set(current) == {"status", "line1/status", "line1/system/0x1000/5",
                                "line1/device/0x35"}
        assert current["line1/system/0x1000/5"] == layer

        wire.send(0x7100, 0x36, 0x19, "1122")
        stream.take("line1/event/0x36/0x7100", data="1122", boot=layer["boot"])
        wire.send(0x7100, 0x36, 0x1A, "1706")
        stream.take("line1/error/0x36", error="0x06")
        gateway.request("DELETE", "buses/line1/devices/0x35").expect(200)
        stream.until(lambda event: event.data == {"topic": "line1/device/0x35", "payload": None})


@pytest.mark.parametrize("query", ["topic=%2B/event/0x36/%23&topic=line1/event/%2B/0x7200",
                                   "topic=+/event/0x36/+&topic=line1/event/+/0x7200"])
def test_filters_choose_the_topics(start, wire, query):
    gateway = start()
    with Stream(gateway, "stream?" + query) as stream:
        assert stream.current() == {}
        for address, device in (0x7100, 0x35), (0x7100, 0x36), (0x7300, 0x35), (0x7200, 0x35):
            wire.send(address, device, 0x19, "01")
        assert stream.next()["topic"] == "line1/event/0x36/0x7100"
        assert stream.next()["topic"] == "line1/event/0x35/0x7200"


def test_bad_queries_are_refused(start):
    gateway = start()
    for path, cure in [("stream?topic=line1/", "%23"), ("stream?topic=%23/status", "comes last"),
                       ("stream?topics=status", "topic"), ("stream?interval_ms=-1", "interval_ms"),
                       ("buses/line1/frames?format=asc", "candump")]:
        assert cure in gateway.get(path).expect(400)["detail"]
    gateway.get("buses/line2/frames").expect(404)


def test_state_is_coalesced_and_events_are_not(start, wire):
    gateway = start()
    with Stream(gateway, "stream?interval_ms=60000") as slow, Stream(gateway, "stream") as quick:
        slow.current()
        wire.send(0x1000, 0x35, 0x19, "00")
        slow.take("line1/system/0x1000/1")
        wire.send_frames(*(message(0x1000, 0x35, 0x19, [value]) for value in range(1, 51)))
        quick.take("line1/system/0x1000/1",
                   blocks=[{"address": "0x1000", "data": "32", "quality": "good"}])
        wire.send(0x7100, 0x35, 0x19, "01")
        passed = slow.until(lambda event: "0x7100" in str(event.data))
    topics = [event.data["topic"] for event in passed if event.name == "message"]
    assert topics.count("line1/event/0x35/0x1000") == 50
    assert "line1/system/0x1000/1" not in topics


def test_frames_shows_both_directions_and_other_protocols(start, wire):
    gateway = start()
    with Stream(gateway, "buses/line1/frames") as stream:
        wire.send_frames(message(0x7100, 0x35, 0x19, "11223344"),
                         message(0x7500, 0x35, 0x1A, "1707"),
                         Frame(0x123, b"\x01", extended=False), Frame(0x10035CF1, remote=True))
        frames = [stream.next() for _ in range(4)]
        gateway.put("buses/line1/devices/0x35/registers/0x7500",
                    {"data": "11223344", "confirm": False}).expect(202)
        frames.append(stream.next())
    assert [(frame["frame"], frame["kind"], frame["origin"]) for frame in frames] == [
        ("10035CF1#11223344", "message", "wire"), ("10035D75#1707", "message", "wire"),
        ("123#01", "standard_id", "wire"), ("10035CF1#R", "remote", "wire"),
        ("10035BF5#11223344", "message", "gateway")]
    assert {"device": "0x35", "address": "0x7100", "function": "0x19"}.items() <= frames[0].items()
    assert frames[1]["error"] == "0x07"


def test_the_candump_format_is_read_by_python_can_and_holds_one_bus(new_gateway, line1, wire,
                                                                    new_wire):
    other = new_wire()
    gateway = new_gateway(buses=[line1(fd=True), line1(name="line2", port=other.url)]).start()
    sent = [message(0x7100, 0x35, 0x19, "1122"), message(0x7100, 0x35, 0x19, range(12))]
    with Stream(gateway, "buses/line1/frames?format=candump") as stream:
        other.send(0x7100, 0x36, 0x19, "FF")
        gateway.wait_for("buses/line2/devices/0x36")
        wire.send_frames(*sent)
        log = stream.line() + "\n" + stream.line() + "\n"
    assert re.match(r"\(\d{10}\.\d{6}\) line1 10035CF1#1122\n", log)
    assert [Frame(each.arbitration_id, bytes(each.data), fd=each.is_fd)
            for each in can.CanutilsLogReader(io.StringIO(log))] == sent


def test_a_stalled_client_is_told_exactly_what_it_lost_and_delays_nobody(start, wire):
    gateway = start(http={"idle_timeout_s": 3600})
    count = 10000
    with Stream(gateway, "stream?topic=%2B/event/0x35/0x7100&topic=%2B/system/%23",
                receive_buffer=4096) as stalled:
        stalled.current()
        flood(gateway, wire, count)
        counted = gateway.get("status").json["http"]["lost_stream_messages"]

        expected, lost, layer = 0, 0, None
        for event in stalled.events():
            if event.name == "lost":
                expected += event.data["lost"]
                lost += event.data["lost"]
            elif event.name == "message" and "/event/" in event.data["topic"]:
                assert int(event.data["payload"]["data"], 16) == expected
                expected += 1
            elif event.name == "message":
                layer = int(event.data["payload"]["blocks"][0]["data"], 16)
            if (expected, layer) == (count, count - 500):
                break
    assert (expected, layer) == (count, count - 500)
    assert 0 < lost == counted


def test_a_stalled_log_marks_its_gap(start, wire):
    gateway = start(http={"idle_timeout_s": 3600})
    with Stream(gateway, "buses/line1/frames?format=candump", receive_buffer=4096) as stalled:
        flood(gateway, wire, 20000)
        kept = 0
        while not (line := stalled.line()).startswith("#"):
            kept += 1
    assert line == f"# lost {20000 + 20000 // 500 - kept} frames"


def test_a_client_that_stays_stalled_loses_its_stream(start, wire):
    gateway = start(http={"idle_timeout_s": 2})
    with Stream(gateway, "buses/line1/frames", receive_buffer=4096):
        flood(gateway, wire, 3000)
        wait_until(lambda: gateway.get("status").json["http"]["streams"] == 0, "the stream to end")


def test_a_reload_clears_what_is_gone_and_announces_what_is_new(new_gateway, line1, new_wire,
                                                                tmp_path):
    tags = tmp_path / "tags.csv"
    tags.write_text("name,address,type\nold,0x1000,u8\nkept,0x1001,u8\n")
    gateway = new_gateway(buses=[line1(tags="tags.csv"),
                                 line1(name="line2", port=new_wire().url)]).start()
    with Stream(gateway, "stream") as stream, Stream(gateway, "buses/line2/frames") as frames:
        state = stream.current()
        tags.write_text("name,address,type\nkept,0x1001,u8\nnew,0x1002,u8\n")
        gateway.config["buses"][1] = line1(name="line3", port=new_wire().url)
        gateway.write_config()
        gateway.post("reload").expect(200, reloaded=True)

        def has_caught_up(event):
            if event.name == "message":
                state[event.data["topic"]] = event.data["payload"]
                assert state["line1/tag/kept"]
            return {topic for topic in state if state[topic]} == {
                "status", "line1/status", "line1/tag/kept", "line1/tag/new", "line3/status"}
        stream.until(has_caught_up)
        assert all(event.name == "comment" for event in frames.events())


def test_a_quiet_stream_shows_that_it_is_alive(start):
    with Stream(start(), "buses/line1/frames") as stream:
        assert next(stream.events()) == Event("comment", "keep-alive")

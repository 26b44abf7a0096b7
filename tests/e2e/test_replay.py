"""The replay: port."""
import time

from rig.plant import BUS, register
from rig.stream import Stream

START = 1797824381


def test_flat_out_keeps_order_and_the_logs_times(start, broker, tmp_path):
    count = 3000  # more than one chunk of the file, and hours of recorded time
    lines = [f"({START + 10 * i}.164900) can0 10035CF1#{i:08X}" for i in range(count)]
    lines[5:5] = ["garbage", f"({START}.0) can1 10035CF1#FF", "# a comment",
                  "DROPCOUNT: dropped 7 CAN frames on 'can0' socket (total drops 7)"]
    (tmp_path / "plant.log").write_text("\r\n".join(lines), encoding="utf-8-sig")
    client = broker.subscribe("line1/event/#")
    gateway = start(bus={"port": "replay:plant.log?speed=max", "access": None},
                    mqtt={"url": broker.url})

    client.take("line1/event/#", seq=count)
    assert [(event["ts"], int(event["data"], 16)) for event in client.payloads("#")] == [
        ((START + 10 * i) * 1000 + 164, i) for i in range(count)]
    status = gateway.wait_for(BUS, link="down", fault="ended", simulated=True, access="listen")
    assert (status["counters"]["bad_input"], status["counters"]["lost_kernel_queue"]) == (1, 7)
    gateway.get(register(0x35, 0x7100, "length=1")).expect(403)
    gateway.wait_for_log("plant.log:6: not a frame")
    gateway.wait_for_log('plant.log:7: playing only "can0"')


def test_recorded_speed_of_a_log_that_comes_late(start, tmp_path):
    gateway = start(bus={"port": "replay:plant.log?speed=10", "access": None})
    gateway.wait_for(BUS, link="down", fault="missing")
    (tmp_path / "new").write_text("".join(
        f"({START + offset}.0) can0 10035CF1#{i:02X}\n"
        for i, offset in enumerate((0, 10, -5000, -4995, 100000))))
    with Stream(gateway, f"{BUS}/frames") as frames:
        began = time.monotonic()
        (tmp_path / "new").rename(tmp_path / "plant.log")
        assert [frames.next()["data"] for _ in range(4)] == ["00", "01", "02", "03"]
        assert time.monotonic() - began >= 1.5
    assert gateway.get(BUS).expect(200, link="up")["counters"]["events"] == 4


def test_a_folder_is_no_log(start, tmp_path):
    start(bus={"port": f"replay:{tmp_path}", "access": None}).wait_for_log("not a regular file")

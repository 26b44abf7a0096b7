"""The slcan port on a pseudo-terminal, against python-can and against a scripted adapter."""
import contextlib
import fcntl
import subprocess
import termios

import can
import pytest

from rig.adapter import Adapter
from rig.plant import BUS, register
from rig.waiting import wait_until


@pytest.fixture
def plug(cleanup, tmp_path):
    return lambda **options: cleanup.enter_context(
        contextlib.closing(Adapter(tmp_path / "ttyCAN", **options)))


@pytest.fixture
def run(start, tmp_path):
    return lambda **bus: start(bus={"port": f"slcan://{tmp_path}/ttyCAN", **bus})


def wait_for_counters(gateway, **wanted):
    wait_until(lambda: wanted.items() <= gateway.get(BUS).json["counters"].items(), wanted)


def test_against_python_can(run, cleanup, tmp_path):
    ours, theirs = tmp_path / "ttyCAN", tmp_path / "ttyPeer"
    cable = subprocess.Popen(["socat", f"pty,rawer,link={ours}", f"pty,rawer,link={theirs}"])
    cleanup.callback(cable.wait)
    cleanup.callback(cable.terminate)
    wait_until(lambda: ours.exists() and theirs.exists(), "socat")
    peer = cleanup.enter_context(can.Bus(interface="slcan", channel=str(theirs), bitrate=500000,
                                         sleep_after_open=0))
    gateway = run(bitrate=500000)
    gateway.wait_for(BUS, link="up")

    writing = gateway.begin("PUT", register(0x35, 0x7500), {"data": "1122"})
    request = wait_until(lambda: peer.recv(1), "the write")
    assert (request.arbitration_id, request.data) == (0x10035475, b"\x11\x22")
    peer.send(can.Message(arbitration_id=0x10035C75, data=b"\x11\x20"))
    writing.result().expect(200, data="1120", clamped=True)

    peer.send(can.Message(arbitration_id=0x123, is_extended_id=False, data=b"\1"))
    peer.send(can.Message(arbitration_id=0x10035CF1, is_remote_frame=True, dlc=4))
    for number in range(300):
        peer.send(can.Message(arbitration_id=0x10035CF1, data=number.to_bytes(8, "big")))
    wait_for_counters(gateway, events=300, ignored_standard_id=1, ignored_remote=1, bad_input=0)


def test_fd_refusals_and_garbage(run, plug):
    adapter = plug(answer=lambda line: b"\a" if line == "C" else b"\r", stale=b"T10035CF1199\r")
    gateway = run(bitrate=1000000, fd=True, data_bitrate=5000000)
    adapter.expect("V", "C", "S8", "Y5", "O")
    gateway.wait_for(BUS, link="up")
    gateway.put(register(0x35, 0x7500), {"data": "AB" * 13, "confirm": False}).expect(202)
    adapter.expect("B10035BF59" + "AB" * 12, "T10635BF51AB")

    adapter.write(b"\aT10035CF1211\r\xff\xfe\rD10035C94A" + b"CD" * 16 + b"1234\r")
    gateway.wait_for(f"{BUS}/registers/0x1400?length=16", data="CD" * 16)
    wait_for_counters(gateway, events=1, bad_input=2, lost_transmit=1)
    gateway.stop()
    adapter.expect("C")


def test_listen_opens_listen_only_and_sends_no_frame(run, plug):
    adapter = plug(answer=lambda line: b"")
    gateway = run(access="listen", device_timeout_ms=200)
    gateway.wait_for(BUS, link="up")
    adapter.write(b"T10035CF1101\r")
    gateway.wait_for(f"{BUS}/devices/0x35", online=False)
    gateway.stop()
    adapter.expect("V", "C", "L", "C")


def test_missing_unplugged_and_replugged(run, plug):
    gateway = run(bitrate=125000)
    for events in (1, 2):
        gateway.wait_for(BUS, link="down", fault="missing")
        gateway.put(register(0x35, 0x7500), {"data": "01"}).expect(503)
        adapter = plug()
        gateway.wait_for(BUS, link="up")
        adapter.expect("V", "C", "S4", "O")
        adapter.write(b"T10035CF1101\r")
        wait_for_counters(gateway, events=events)
        adapter.write(b"T10035CF12")  # half a line must not spoil the next adapter's first
        adapter.close()
    gateway.wait_for_log("is down", count=3)
    assert gateway.log.count("is down") == 3


def test_a_refused_bit_rate_keeps_the_link_down(run, plug):
    adapter = plug(answer=lambda line: b"\a" if line == "S7" else b"\r")
    gateway = run(bitrate=800000)
    gateway.wait_for(BUS, link="down", fault="refused")
    gateway.wait_for_log("refuses the bit rate")
    adapter.answer = lambda line: b"\r"
    gateway.wait_for(BUS, link="up")


def test_a_rate_that_slcan_lacks_is_explained(run, plug):
    adapter = plug()
    run(bitrate=333333).wait_for_log("bitrate must be 10000, .* or 1000000")
    assert adapter.lines.all == []


def test_an_adapter_in_use_is_left_alone(run, plug):
    adapter = plug()
    fcntl.flock(adapter.slave, fcntl.LOCK_EX)
    gateway = run()
    gateway.wait_for_log("stop the other program")
    assert adapter.lines.all == []
    fcntl.flock(adapter.slave, fcntl.LOCK_UN)
    gateway.wait_for(BUS, link="up")


def test_a_write_to_a_stalled_adapter_is_refused_and_never_sent(run, plug):
    adapter = plug()
    gateway = run()
    gateway.wait_for(BUS, link="up")
    termios.tcflow(adapter.slave, termios.TCOOFF)
    gateway.put(register(0x35, 0x7500), {"data": "EE"}).expect(503)
    gateway.get(BUS).expect(200, fault="transmit_stalled")
    termios.tcflow(adapter.slave, termios.TCOON)
    gateway.wait_for(BUS, link="up")
    gateway.put(register(0x35, 0x7500), {"data": "01", "confirm": False}).expect(202)
    assert adapter.lines.take(lambda line: line.startswith("T")) == "T10035BF5101"

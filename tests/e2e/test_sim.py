"""`ttgate sim` over cannelloni, with the host's side played in raw frames."""
import contextlib
import os
import select
import socket
import struct
import subprocess
import time

import pytest
import yaml

from rig.frames import Frame, message
from rig.gateway import TTGATE, Gateway, ttgate
from rig.waiting import wait_until

PUMP = {
    "address": "0x35",
    "product": "11 22 33 44 55 66 77 88",
    "groups": ["0x6A"],
    "registers": [
        {"address": "0x7100", "type": "bytes[4]", "value": "11223344"},
        {"address": "0x7400", "type": "u8", "value": 1, "access": "rw", "safe": 0},
        {"address": "0x7600", "type": "u16", "value": 100, "access": "rw", "max": 3000},
        {"address": "0x8100", "type": "u32", "access": "rw"},
    ],
}


class Simulator(Gateway):
    def start(self, *arguments):
        self.launch("sim", *arguments)
        self.wait_for_log("simulating")
        return self

    def launch(self, *arguments):
        with open(self.log_path, "wb") as log:
            self.process = subprocess.Popen([TTGATE, *map(str, arguments)], stderr=log)


@pytest.fixture
def simulate(wire, tmp_path, cleanup):
    """Runs devices, or a built-in scenario, on the wire."""
    def run(*devices, built_in=None, **settings):
        path = tmp_path / "scenario.yaml"
        path.write_text(yaml.safe_dump({"version": 1, "devices": list(devices), **settings}))
        simulator = Simulator(tmp_path, {})
        cleanup.callback(simulator.stop)
        return simulator.start(wire.url, built_in or path)
    return run


def settle(wire, device=0x35):
    """Takes all that the device has sent so far, by asking it something."""
    wire.send(0xFBF7, device, 0x0E, [1])
    frames = []
    while (frame := wire.inbox.take()).address != 0xFBF7:
        frames.append(frame)
    return frames


def take(wire, address, device, data=None):
    return wire.inbox.take(lambda frame: (frame.address, frame.device) == (address, device)
                           and data in (None, frame.data), f"{address:04X} from {device:02X}")


def test_a_device_announces_its_state_and_initial_values(wire, simulate):
    simulator = simulate(PUMP)
    wire.expect(0xF008, 0x35, 0x1E, "3333")
    wire.expect(0x7100, 0x35, 0x19, "11223344")
    wire.expect(0x7400, 0x35, 0x19, "01")
    wire.expect(0x7600, 0x35, 0x19, "6400")
    assert settle(wire) == []
    simulator.stop()
    assert "frames sent 5, received 1, lost 0" in simulator.log


def test_it_answers_the_frames_of_the_book(wire, simulate):
    simulate(PUMP)
    settle(wire)
    for request, reply in [
        ("1FBF000E#08", "1FBF06BE#1122334455667788"),
        ("10035BF5#11223344", "10035D75#1706"),
        ("10035BF1#11223344", "10035D71#1707"),
        ("181106BC#11223344", "181106BF#1C06"),
        ("1F008D4D#22", "1F0086BD#22"),
    ]:
        identifier, data = request.split("#")
        wire.send_frames(Frame(int(identifier, 16), bytes.fromhex(data)))
        assert repr(wire.inbox.take()) == reply


def test_limits_states_and_the_safe_state(wire, simulate):
    simulate(PUMP)
    settle(wire)
    for address, function, data, replies in [
        (0x7600, 0x08, "FFFF", [(0x7600, 0x18, "B80B")]),
        (0x7600, 0x17, "0A00", []),
        (0x7600, 0x17, "B90B", [(0x7600, 0x19, "B80B")]),
        (0x8100, 0x0D, "01020304", [(0x8100, 0x1F, "0D07")]),
        (0xF008, 0x0D, "3E", [(0xF008, 0x1D, "3E"), (0x7400, 0x19, "00")]),
        (0x7400, 0x08, "01", [(0x7400, 0x1A, "080A")]),
        (0xF008, 0x0D, "22", [(0xF008, 0x1D, "22")]),
        (0x7100, 0x09, "04", [(0x7100, 0x1A, "0907")]),
        (0x8100, 0x0D, "01020304", [(0x8100, 0x1D, "01020304")]),
    ]:
        wire.send(address, 0x35, function, data)
        assert settle(wire) == [message(base, 0x35, *rest) for base, *rest in replies]


def test_a_full_bus_starts_on_one_broadcast(wire, simulate):
    everyone = range(0x08, 0x60)
    simulate({"address": "0x08-0x5F", "state": "configuration",
              "registers": [{"address": "0x7000", "type": "u8", "value": 7}]})
    assert settle(wire, 0x5F) == [message(0xF008, device, 0x1E, "2222") for device in everyone]
    wire.send(0xF008, 0x00, 0x0D, "33")
    assert settle(wire, 0x5F) == [frame for device in everyone for frame in (
        message(0xF008, device, 0x1D, "33"), message(0x7000, device, 0x19, "07"))]


def test_fd_big_endian_and_the_older_root_protocol(wire, simulate):
    simulate({"address": "0x35", "registers": [
        {"address": "0x7000", "type": "string[13]", "value": "Hello, world!"},
        {"address": "0x7200", "type": "i16", "value": -2}]},
        fd=True, byte_order="big", root_protocol="A000")
    wire.expect(0xF008, 0x35, 0x1E, "3333")
    wire.expect(0x7000, 0x35, 0x19, b"Hello, world", old_root=True)
    wire.expect(0x700C, 0x35, 0x19, b"!", old_root=True)
    wire.expect(0x7200, 0x35, 0x19, "FFFE", old_root=True)


def test_the_heartbeat_has_the_time_of_day_in_utc(wire, simulate):
    before = time.time()
    simulate({"address": "0x01", "heartbeat": {"period_ms": 50}})
    ticks, _, _, period = struct.unpack("<IBBH", take(wire, 0x0A02, 0x01).data)
    assert (period, ticks % 500) == (50, 0)
    assert (ticks / 10000 - before + 1) % 86400 <= time.time() - before + 2


def test_faults(wire, simulate):
    counter = [{"address": "0x7000", "type": "u8"}]
    simulate({"address": "0x20", "faults": {"slow_ms": 100}},
             {"address": "0x21", "faults": {"silent": True}},
             {"address": "0x22", "faults": {"duplicate": True}},
             {"address": "0x23", "registers": counter,
              "faults": {"surge": {"address": "0x7000", "frames": 200},
                         "error": {"data": "000001", "after_ms": 10}}})
    assert take(wire, 0xF118, 0x23).data.hex() == "0000010000000000"
    for _ in range(1 + 200):
        take(wire, 0x7000, 0x23)
    take(wire, 0xF008, 0x20)
    wire.send(0xFBF0, 0x00, 0x0E, [8])
    answers = [wire.inbox.take(lambda frame: frame.address == 0xFBF0).device for _ in range(4)]
    assert answers == [0x22, 0x22, 0x23, 0x20]
    assert sum(frame.address == 0x7000 for frame in wire.inbox.all) == 201
    assert not any(frame.device == 0x21 for frame in wire.inbox.all)


def test_a_group_of_the_built_in_jacks_tilts_the_platform(wire, simulate):
    simulate(built_in="@lift")
    wire.send(0x8100, 0x60, 0x0D, struct.pack("<H", 1000))
    wire.send(0x7600, 0x6A, 0x08, struct.pack("<H", 1200))
    for jack in (2, 3, 4):
        take(wire, 0x1400 + 2 * (jack - 1), 0x40 + jack, struct.pack("<H", 1200))
    take(wire, 0x1802, 0x48, struct.pack("<h", -14))
    confirmed = [frame.device for frame in wire.inbox.all if frame.function == 0x18]
    assert confirmed == [0x42, 0x43, 0x44]


def test_the_devices_wait_for_their_port(wire, tmp_path, cleanup):
    simulator = Simulator(tmp_path, {})
    cleanup.callback(simulator.stop)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as squatter:
        squatter.bind(("127.0.0.1", wire.gateway_port))
        simulator.launch("sim", wire.url)
        simulator.wait_for_log("is down")
    wire.expect(0xF008, 0x01, 0x1E, "3333")


def test_a_serial_adapter_needs_force(tmp_path, cleanup):
    ours, theirs = os.openpty()
    cleanup.callback(os.close, ours)
    cleanup.callback(os.close, theirs)
    port = f"slcan://{os.ttyname(theirs)}"
    refused = ttgate("sim", port)
    assert refused.returncode == 2 and "live plant" in refused.stderr
    assert "--force" in refused.stderr
    assert not select.select([ours], [], [], 0)[0]

    simulator = Simulator(tmp_path, {})
    cleanup.callback(simulator.stop)
    simulator.launch("sim", "--force", port)
    os.set_blocking(ours, False)
    heard = bytearray()

    def hears_the_heartbeater():
        with contextlib.suppress(BlockingIOError):
            heard.extend(os.read(ours, 4096))
        return b"T1F00803E23333\r" in heard
    wait_until(hears_the_heartbeater, "a frame on the serial line")


@pytest.mark.parametrize("arguments, complaint", [
    ([], "give a port"),
    (["ttgate-absent0"], "not known to be a vcan"),
    (["sim:"], "nothing would hear"),
    (["--check"], "takes one scenario"),
    (["--check", "@tank"], "write @process, @lift"),
    (["--check", "absent.yaml"], "absent.yaml: cannot be read"),
])
def test_bad_usage(arguments, complaint):
    result = ttgate("sim", *arguments)
    assert result.returncode == 2 and complaint in result.stderr


def test_a_bad_scenario_puts_nothing_on_the_bus(wire, tmp_path):
    path = tmp_path / "bad.yaml"
    path.write_text("devices:\n- address: 0x35\n- address: 35\n- {address: 0x36, grups: []}\n")
    result = ttgate("sim", wire.url, path)
    assert result.returncode == 2
    assert [line.split(": ")[0] for line in result.stderr.splitlines()] == [
        f"{path}:3", f"{path}:4"]
    assert wire.inbox.all == []

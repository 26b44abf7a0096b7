"""Each fault is logged once, refuses requests at once, ends by itself, and spares other buses."""
import contextlib
import fcntl
import os
import struct
import subprocess
import termios
import time
from pathlib import Path

import pytest

from links import (add_link, counters, describe, frames_queued_on, hold_queue, ip, release_queue,
                   run, send_error, wait_for_count)
from rig.adapter import Adapter
from rig.device import Device
from rig.frames import message
from rig.plant import BUS, register, sent_so_far
from rig.waiting import wait_until

N_SLCAN, SIOCGIFNAME = 17, 0x8910
READ = register(0x35, 0x7500, "length=1")
WRITE = register(0x35, 0x7500)


@pytest.fixture
def run_beside(run_on, bystander):
    """As run_on, with a second bus that must have lost no frame when the test ends."""
    gateways = []

    def start(port, **settings):
        gateways.append(run_on(port, others=[bystander.settings], **settings))
        bystander.start()
        return gateways[0]
    yield start
    bystander.check(gateways[0])


def expect_fault(gateway, fault, link, logged):
    """The bus's timeouts are longer than the test's patience, so a 503 here came at once."""
    gateway.wait_for(BUS, fault=fault, link=link, can_send=False)
    gateway.get(READ).expect(503, code="bus_down")
    gateway.put(WRITE, {"data": "EE"}).expect(503, code="bus_down")
    gateway.wait_for_log(logged)


def expect_recovery(gateway, node, logged):
    """Returns what the gateway has sent."""
    gateway.wait_for(BUS, fault=None, link="up", can_send=True)
    assert gateway.log.count(logged) == 1
    return sent_so_far(gateway, node)


@contextlib.contextmanager
def error_flood(name):
    with subprocess.Popen(["/usr/bin/python3", "-S", "-c", f"""
import socket, struct, time
sender = socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW)
sender.bind(({name!r},))
while True:
    for _ in range(200):
        sender.send(struct.pack("=IB3x8x", 0x200000A0, 8))
    time.sleep(0.05)
"""]) as flood:
        try:
            yield
        finally:
            flood.kill()


def test_link_down_and_up(run_beside, new_link, new_node):
    node = new_node(new_link("plant0"))
    gateway = run_beside("plant0", bitrate=500000)
    node.send(0x1400, 0x35, 0x19, "01")
    ip("link", "set", "plant0", "down")
    expect_fault(gateway, "link_down", "down", "switched off")
    gateway.get(f"{BUS}/registers/0x1400?length=1").expect(200, data="01", quality="stale")
    assert "UP" not in describe("plant0")["flags"]  # whoever took it down meant it
    ip("link", "set", "plant0", "up")
    assert all(frame.function == 0x0E  # a probe, and not the refused write
               for frame in expect_recovery(gateway, node, "plant0 is down"))


def test_an_interface_that_comes_late_and_is_replaced(run_beside, new_link, new_node):
    gateway = run_beside("plant0", wait=False)
    expect_fault(gateway, "missing", "down", "no such interface")
    new_link("plant0")
    assert expect_recovery(gateway, new_node("plant0"), "no such interface") == []
    ip("link", "del", "plant0")
    gateway.wait_for(BUS, fault="missing")
    add_link("plant0")
    gateway.wait_for(BUS, link="up")
    assert sent_so_far(gateway, new_node("plant0")) == []


@pytest.mark.controller
def test_a_controller_is_unplugged_and_replugged(controllers, run_beside, new_node):
    node = new_node("can1")
    gateway = run_beside("can0", bitrate=500000)
    Path("/sys/class/net/can0/device/remove").write_text("1")
    try:
        expect_fault(gateway, "missing", "down", "no such interface")
    finally:
        Path("/sys/bus/pci/rescan").write_text("1")
    assert expect_recovery(gateway, node, "no such interface") == []
    gateway.get(BUS).expect(200, bitrate=500000, controller="error_active")


@pytest.mark.parametrize("announced", [True, False])
def test_bus_off(announced, run_beside, new_link, new_node):
    node = new_node(new_link("plant0"))
    gateway = run_beside("plant0")
    send_error("plant0", 0x40)
    send_error("plant0", 0x40)
    expect_fault(gateway, "bus_off", "down", "bus-off; check the wiring")
    gateway.get(BUS).expect(200, controller="bus_off")
    if announced:
        send_error("plant0", 0x100)
    else:
        node.send(0x7100, 0x35, 0x19, "01")
    assert expect_recovery(gateway, node, "bus-off;") == []
    assert counters(gateway)["bus_offs"] == 1


@pytest.mark.controller
def test_bus_off_of_a_driver_that_cannot_restart(run_beside, cleanup, tmp_path):
    """The kernel's slcan driver goes bus-off when its adapter says so."""
    adapter = cleanup.enter_context(contextlib.closing(Adapter(tmp_path / "tty", lambda _: b"")))
    fcntl.ioctl(adapter.slave, termios.TIOCSETD, struct.pack("i", N_SLCAN))
    name = fcntl.ioctl(adapter.slave, SIOCGIFNAME, bytes(16)).rstrip(b"\0").decode()
    ip("link", "set", name, "up", "type", "can", "bitrate", 500000)
    adapter.expect("C", "S6", "O")
    gateway = run_beside(name, bitrate=500000)

    adapter.write(b"sb256256\r")
    gateway.wait_for_log("bus-off; .* restarts by itself")
    adapter.expect("C", "C", "S6", "O")
    gateway.wait_for(BUS, link="up", fault=None, controller="error_active")
    gateway.put(WRITE, {"data": "01", "confirm": False}).expect(202)
    adapter.expect("T10035BF5101")
    assert (counters(gateway)["bus_offs"], gateway.log.count("is down")) == (1, 1)


def test_a_fault_that_keeps_returning_does_not_flood_the_log(run_on, new_link):
    gateway = run_on(new_link("plant0"))
    for _ in range(40):
        send_error("plant0", 0x40)
        send_error("plant0", 0x100)
    wait_for_count(gateway, "bus_offs", 40)
    gateway.wait_for_log("keeps failing and recovering")
    assert gateway.log.count("bus-off;") <= 5


def test_a_flood_of_error_frames(run_beside, new_link, new_node):
    gateway = run_beside(new_link("plant0"))
    with error_flood("plant0"):
        expect_fault(gateway, "error_flood", "up", "error frames flood the bus")
        run("cansend", "plant0", "10035CF1#01")
        wait_for_count(gateway, "events", 1)
    assert expect_recovery(gateway, new_node("plant0"), "error frames flood") == []


def test_a_queue_that_others_have_filled(run_beside, new_link, new_node):
    new_link("plant0", peer="far0")
    node = new_node("far0")
    gateway = run_beside("plant0")
    hold_queue("plant0", frames=2)
    run("cangen", "plant0", "-I", "123", "-L", "0", "-g", "0", "-n", 2)
    gateway.put(WRITE, {"data": "EE"}).expect(503)
    expect_fault(gateway, "transmit_stalled", "up", "fill the kernel's transmit queue")
    release_queue("plant0")
    assert [frame.id for frame in expect_recovery(gateway, node, "transmit queue")] == [0x123] * 2


@pytest.fixture(params=["vxcan", pytest.param("controller", marks=pytest.mark.controller)])
def cable(request, new_link, new_node):
    """The gateway's interface, and a node that hears only what leaves its queue."""
    if request.param == "vxcan":
        return new_link("plant0", peer="far0"), new_node("far0")
    request.getfixturevalue("controllers")
    return "can0", new_node("can1")


def test_an_expired_write_never_reaches_the_wire(cable, run_beside):
    name, node = cable
    gateway = run_beside(name, bitrate=500000, timeout_ms=5000)
    hold_queue(name)
    first = gateway.begin("PUT", WRITE, {"data": "EE"})
    wait_until(lambda: frames_queued_on(name), "the write")
    gateway.put(register(0x36, 0x7500), {"data": "EE"}).expect(503)
    first.result().expect(504)
    gateway.wait_for_log(f"restarted {name} to discard the expired write 10035475#EE")
    release_queue(name)

    Device(node, 0x35, {0x7500: "00"})
    gateway.wait_for(READ, data="00")
    gateway.wait_for(BUS, fault=None)
    assert {frame.function for frame in node.inbox.all} == {0x09}
    assert counters(gateway)["lost_transmit"] == 1
    assert gateway.log.count("cannot send:") == 1


def test_a_stuck_read_shows_when_the_bus_is_back(cable, run_beside):
    name, node = cable
    gateway = run_beside(name, bitrate=500000, timeout_ms=2000)
    hold_queue(name)
    assert gateway.get(READ).status in (503, 504)
    expect_fault(gateway, "transmit_stalled", "up", "did not reach the wire")
    release_queue(name)
    assert expect_recovery(gateway, node, "cannot send:") == [message(0x7500, 0x35, 0x09, [1])]
    assert "restarted" not in gateway.log


def test_on_a_link_that_is_not_ours_one_write_stays_and_is_named(run_on, new_link, new_node):
    new_link("plant0", peer="far0")
    node = new_node("far0")
    gateway = run_on("plant0", timeout_ms=2000)
    hold_queue("plant0")
    gateway.put(WRITE, {"data": "11" * 24, "confirm": False}).expect(503, sent=8)
    expect_fault(gateway, "transmit_stalled", "up", "10035BF5#1111111111111111 is stuck")
    release_queue("plant0")
    assert len(expect_recovery(gateway, node, "cannot send:")) == 1


def test_stopping_takes_a_stuck_write_along(run_on, new_link):
    gateway = run_on(new_link("plant0", peer="far0"), bitrate=500000)
    hold_queue("plant0")
    gateway.begin("PUT", WRITE, {"data": "EE"})
    wait_until(lambda: frames_queued_on("plant0"), "the write")
    time.sleep(0.1)  # for less than 50 ms a frame is only on its way
    gateway.stop()
    assert frames_queued_on("plant0") == 0


def test_lasting_faults_keep_the_process_asleep(run_on, new_link):
    others = [{"name": name, "port": name} for name in ("gone0", "down0", "off0", "flood0")]
    for name in ("down0", "off0", "flood0"):
        new_link(name)
    gateway = run_on(new_link("plant0", peer="far0"), others=others, timeout_ms=100)
    ip("link", "set", "down0", "down")
    send_error("off0", 0x40)
    hold_queue("plant0")
    gateway.get(READ)

    def cpu_seconds():
        fields = Path(f"/proc/{gateway.process.pid}/stat").read_text().split()
        return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")
    with error_flood("flood0"):
        gateway.wait_for("buses/flood0", fault="error_flood")
        gateway.wait_for(BUS, fault="transmit_stalled")
        before, start = cpu_seconds(), time.monotonic()
        time.sleep(3)
        # One spinning fault would take all of it.
        assert (cpu_seconds() - before) / (time.monotonic() - start) < 0.3

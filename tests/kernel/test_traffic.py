"""The main job, on vcan and on a controller."""
import re
import signal
import subprocess
import time
from pathlib import Path

import pytest

from links import counters, frames_sent_on, run, send_error, wait_for_count
from rig.device import Device
from rig.frames import Frame, message
from rig.gateway import TTGATE, ttgate
from rig.plant import BUS, register, sent_so_far, settle
from rig.stream import Stream
from rig.waiting import PATIENCE, wait_until


@pytest.fixture(params=["vcan", pytest.param("controller", marks=pytest.mark.controller)])
def ends(request, new_link):
    """The gateway's interface, and the devices'."""
    if request.param == "vcan":
        return (new_link("plant0"),) * 2
    request.getfixturevalue("controllers")
    return "can0", "can1"


def test_events_mirror_reads_and_writes(ends, run_on, new_node, broker):
    node = new_node(ends[1])
    pump = Device(node, 0x35, {0x7500: bytes(range(20))})
    pump.limits[0x7501] = (0, 0x50)
    client = broker.subscribe()
    gateway = run_on(ends[0], bitrate=500000, config={"mqtt": {"url": broker.url}})

    frame = ttgate("encode", *"0x1 0x7100 0x35 0x19 0x4 0x11 0x22 0x33 0x44".split()).stdout
    run("cansend", ends[1], frame.strip())
    client.take("line1/event/0x35/0x7100", seq=1, data="11223344")
    node.send(0x1400, 0x35, 0x19, "E803")
    assert client.take("line1/system/0x1000/5")["blocks"][0]["data"] == "E803"

    gateway.get(register(0x35, 0x7500, "length=20")).expect(
        200, data=bytes(range(20)).hex().upper())
    gateway.put(register(0x35, 0x7500), {"data": "1199"}).expect(200, data="1150", clamped=True)
    gateway.put(register(0x35, 0x7600), {"data": "01"}).expect(502, error="0x06")

    node.send_frames(Frame(0x10035CF1, remote=True))
    settle(gateway, node)
    figures = counters(gateway)
    assert figures["ignored_remote"] == 1
    assert figures["frames_sent"] == 5  # ours are neither missed nor taken for another's
    assert figures["frames_from_this_host"] == (9 if ends[0] == ends[1] else 0)
    assert figures["frames_received"] == 9
    assert not any(count for name, count in figures.items() if name.startswith("lost_"))


def test_listen_transmits_nothing(ends, run_on, new_node):
    node = new_node(ends[1])
    gateway = run_on(ends[0], bitrate=500000, access="listen", device_timeout_ms=200)
    before = frames_sent_on(ends[0])
    node.send(0x7100, 0x35, 0x06, "01")
    node.send(0x7200, 0x35, 0x07, "01")
    gateway.get(register(0x35, 0x7100, "length=1")).expect(403)
    gateway.put(register(0x35, 0x7500), {"data": "01"}).expect(403)
    gateway.post(f"{BUS}/scan").expect(403)
    gateway.wait_for(f"{BUS}/devices/0x35", online=False)  # a probe would have come first
    gateway.stop()
    assert node.inbox.all == []
    assert frames_sent_on(ends[0]) - before == (2 if ends[0] == ends[1] else 0)


def test_fd_is_split_and_never_padded(run_on, new_link, new_node):
    node = new_node(new_link("plant0", "mtu", 72))
    Device(node, 0x35, {0x7500: bytes(80)})
    gateway = run_on("plant0", fd=True, bitrate=500000, data_bitrate=2000000)
    data = bytes(range(77))
    gateway.put(register(0x35, 0x7500), {"data": data.hex()}).expect(200, data=data.hex().upper())
    assert [len(frame.data) for frame in node.inbox.all] == [64, 12, 1]
    assert node.switched == node.inbox.all[:2]

    run("cansend", "plant0", f"{message(0x1400, 0x35, 0x19).id:08X}##1" + "AB" * 48)
    gateway.wait_for(f"{BUS}/registers/0x1400?length=48", data="AB" * 48)
    node.send(0x1500, 0x35, 0x19, bytes(13))  # only vcan carries such a length
    wait_for_count(gateway, "ignored_bad_length", 1)


def test_fd_on_a_classic_link_is_reported_and_blocks_nothing(run_on, new_link, new_node):
    Device(new_node(new_link("plant0", "mtu", 16)), 0x35, {0x7500: bytes(12)})
    gateway = run_on("plant0", fd=True, timeout_ms=1000)
    gateway.get(BUS).expect(200, mismatch=True)
    gateway.wait_for_log("plant0 is not in FD mode.*ip link set plant0 up mtu 72")
    gateway.put(register(0x35, 0x7500), {"data": "00" * 12, "confirm": False}).expect(504)
    gateway.wait_for(register(0x35, 0x7500, "length=2"), data="0000")
    assert counters(gateway)["lost_transmit"] == 1


def test_times_are_the_kernels_and_drops_are_counted(run_on, new_link):
    gateway = run_on(new_link("plant0"), access="listen")
    with Stream(gateway, f"{BUS}/frames") as frames:
        gateway.process.send_signal(signal.SIGSTOP)
        before = time.time()
        run("cansend", "plant0", "10035CF1#01")
        after = time.time()
        time.sleep(0.1)
        gateway.process.send_signal(signal.SIGCONT)
        assert int(before * 1000) <= frames.next()["ts"] <= after * 1000

    gateway.process.send_signal(signal.SIGSTOP)
    run("cangen", "plant0", "-I", "123", "-L", "1", "-g", "0", "-n", 15000)
    gateway.process.send_signal(signal.SIGCONT)
    wait_until(lambda: (c := counters(gateway))["ignored_standard_id"] + c["lost_kernel_queue"]
               == 15000, "each frame to be received or counted")
    assert counters(gateway)["lost_kernel_queue"] > 0
    gateway.wait_for_log("the kernel dropped frames")


def test_load_is_measured_and_warned_of(run_on, new_link):
    gateway = run_on(new_link("plant0"), bitrate=1000, access="listen")
    with subprocess.Popen("cangen plant0 -e -I 10035CF1 -L 8 -g 20".split()) as generator:
        try:
            gateway.wait_for_log("above 70 % a bus is at risk")
        finally:
            generator.terminate()
    gateway.wait_for_log("the load is back at")


def test_our_traffic_is_paced_and_urgent_writes_go_first(run_on, new_link, new_node):
    node = new_node(new_link("plant0"))
    gateway = run_on("plant0", bitrate=10000, tx_share=0.05)
    start = time.monotonic()
    writing = gateway.begin("PUT", register(0x35, 0x7500), {"data": "00" * 800, "confirm": False})
    for _ in range(8):
        node.inbox.take()
    # A frame has at least 131 bits, and 500 bit/s are ours. A slow machine only adds to this.
    assert time.monotonic() - start > 6 * 131 / 500
    urgent = {"data": "01", "confirm": False, "urgent": True}
    gateway.put(register(0x36, 0x7500), urgent).expect(202)
    assert node.inbox.take(lambda frame: frame.urgent).device == 0x36
    assert not writing.done()


def test_error_frames_give_the_controllers_state(run_on, new_link, new_node):
    node = new_node(new_link("plant0"))
    gateway = run_on("plant0")
    send_error("plant0", 0x204, "0020000000008207")
    gateway.wait_for(BUS, controller="error_passive", tx_errors=0x82, rx_errors=7, link="up")
    send_error("plant0", 0x004, "0001000000000000")
    send_error("plant0", 0x204, "0040000000000000")
    figures = gateway.wait_for(BUS, controller="error_active", tx_errors=0)["counters"]
    assert (figures["lost_controller_overrun"], figures["error_frames"]) == (1, 3)
    assert sent_so_far(gateway, node) == []


@pytest.mark.parametrize("flags", ["-L", "-ta -a -x -e", "-tA -S -a -c -c -c", "-td -i"])
def test_decode_reads_what_candump_prints(flags, new_link):
    new_link("plant0")
    frames = ["10035CF1#11272344", "123#", "123#R4", "10035CF1##1" + "A5" * 12,
              "20000044#0020000000000000"]
    with subprocess.Popen(["candump", *flags.split(), "-n", "5", "plant0,0:0,#FFFFFFFF"],
                          stdout=subprocess.PIPE, text=True) as dump:
        wait_until(lambda: re.search("plant0 +0", Path("/proc/net/can/rcvlist_all").read_text()),
                   "candump to listen")
        for frame in frames:
            run("cansend", "plant0", frame)
        log = dump.communicate(timeout=PATIENCE)[0]
    result = ttgate("decode", "--json", stdin=log)
    assert (result.returncode, result.stderr) == (0, "")
    if flags != "-L" and "-x" not in flags:  # the screen shows the switch only with -x
        frames[3] = frames[3].replace("##1", "##0")
    assert re.findall('"frame":"(.*?)"', result.stdout) == frames


def test_the_simulator_runs_on_vcan(run_on, new_link, cleanup):
    simulator = subprocess.Popen([TTGATE, "sim", new_link("plant0")])
    cleanup.callback(simulator.wait)
    cleanup.callback(simulator.terminate)
    run_on("plant0").wait_for(f"{BUS}/devices/0x35", online=True)


@pytest.mark.controller
def test_the_simulator_refuses_a_controller(controllers):
    result = ttgate("sim", "can1")
    assert result.returncode == 2 and "--force" in result.stderr

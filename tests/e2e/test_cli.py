"""devices, scan, read, write, state, groups and watch, against played devices."""
import json
import signal
import subprocess

import pytest

from rig.client import Client
from rig.device import CONFIGURATION, RUNNING, SILENT, STOPPED, Device
from rig.gateway import TTGATE
from rig.waiting import PATIENCE, wait_until

# For tests that wait for the window of a broadcast, or for a reply that never comes.
BRIEF = {"timeout_ms": 700}


@pytest.fixture
def client(start):
    return lambda **bus: Client(start(bus=bus).url)


def test_read_and_write(client, wire):
    device = Device(wire, 0x35, {0x7100: bytes(range(20)), 0x7600: bytes(8), 0xFC00: "07"})
    cli = client()
    assert cli.rows("read", "35h", "0x7100", 20) == [
        "DEVICE ADDRESS DATA", "0x35 0x7100 000102030405060708090A0B0C0D0E0F", "0x7110 10111213"]
    assert cli.expect("done", "read", "0x35", "0x7101", "u16", "--byte-order", "big")[
        "value"] == 0x0102
    assert cli.expect("done", "read", "0x35", "0xFC00", 1, "--urgent")["data"] == "07"

    assert cli.rows("write", "0x35", "0x7600", "i16", -2)[1] == "0x35 0x7600 FEFF -2 confirmed"
    assert device.load(0x7600, 2) == b"\xFE\xFF"
    cli.expect("done", "write", "0x35", "0x7600", "u64", 2**64 - 2)
    assert device.load(0x7600, 8) == (2**64 - 2).to_bytes(8, "little")
    cli.expect("sent", "write", "0x35", "0x7600", "hex", "15 00", "--no-confirm", "--urgent")
    frame = wire.inbox.take(lambda frame: frame.function == 0x17)
    assert (frame.address, frame.data, frame.urgent) == (0x7600, b"\x15\x00", True)


def test_each_bad_end_of_a_write_has_its_own_outcome(client, wire):
    device = Device(wire, 0x35, {0x7600: bytes(8)})
    device.limits[0x7600] = (0, 100)
    cli = client(**BRIEF)
    reply = cli.expect("clamped", "write", "0x35", "0x7600", "u8", 200)
    assert (reply["value"], reply["detail"]) == (100, "0x35 stored 100 instead of 200")
    assert cli.expect("failed", "write", "0x35", "0x7700", "u8", 1)["error"] == "0x06"
    reply = cli.expect("partial", "write", "0x35", "0x7600", "hex", "01" * 12)
    assert reply["written"] == 8 and "the first 8 bytes were written" in reply["detail"]
    cli.expect("unknown", "write", "0x36", "0x7600", "u8", 1)
    assert len([frame for frame in wire.inbox.all if frame.device == 0x36]) == 1
    cli.expect("failed", "read", "0x36", "0x7600", 1)


def test_a_group_succeeds_only_as_a_whole(client, wire):
    first, second = (Device(wire, address, {0x7600: "00"}, groups=[0x60]) for address in (8, 9))
    cli = client(**BRIEF)
    write = ("write", "0x60", "0x7600", "u8", 7)
    assert cli.rows(*write)[1:] == ["0x08 0x7600 07 7 confirmed", "0x09 0x7600 07 7 confirmed"]
    second.limits[0x7600] = (0, 5)
    assert cli.expect("clamped", *write)["detail"] == "0x09 stored 5 instead of 7"
    second.store(0xF008, [STOPPED])
    assert cli.rows(*write, status=1)[2] == "0x09 - - - error 0x07: not accepted"
    second.mute = True
    assert cli.expect("partial", *write)["missing"] == ["0x09"]
    assert cli.expect("partial", "read", "0x60", "0x7600", 1)["missing"] == ["0x09"]
    first.store(0xF008, [STOPPED])
    cli.expect("unknown", *write)
    assert "nobody answered" in cli.expect("failed", "read", "0x6F", "0x7600", 1)["detail"]


def test_states(client, wire):
    device = Device(wire, 0x35, state=0x3E)
    cli = client(**BRIEF)
    assert cli.rows("state", "0x35") == ["DEVICE STATE", "0x35 running, safe"]
    cli.expect("done", "state", "0x35", "configuration")
    assert device.load(0xF008, 1) == b"\x2E"
    cli.expect("done", "state", "0x35", "stopped", "--no-safe", "--after-reset")
    assert device.load(0xF008, 2) == bytes([0x2E, STOPPED])

    device.limits[0xF008] = (0, CONFIGURATION)
    assert cli.expect("other_state", "state", "all", "running", "--no-safe")[
        "detail"] == "0x35 stored configuration instead of running"
    device.limits.clear()
    cli.expect("unconfirmed", "state", "0x35", "silent")
    assert device.load(0xF008, 1) == bytes([SILENT])
    cli.expect("sent", "state", "0x35", "silent", "--no-safe", "--no-confirm")


def test_groups(client, wire):
    device = Device(wire, 0x35, groups=[0x62, 0x60], state=CONFIGURATION)
    cli = client()
    assert cli.rows("groups", "0x35")[1] == "0x35 0x62 0x60"
    for edit, slots in [("add 0x61 0x60", "626061"), ("remove 0x62 0x6F", "6061"),
                        ("set 0x6A", "6A"), ("clear", "")]:
        cli.expect("done", "groups", "0x35", *edit.split())
        assert device.load(0xF020, 16) == bytes.fromhex(slots).ljust(16, b"\0")
    device.store(0xF008, [RUNNING])
    assert "only in configuration" in cli.expect("failed", "groups", "0x35", "add", "0x60")[
        "detail"]


def test_scan_and_devices(client, wire):
    cli = client(**BRIEF)
    assert "nobody answered" in cli.expect("failed", "scan")["detail"]
    Device(wire, 0x08, state=0x4E)
    leaving = Device(wire, 0x09)
    assert cli.rows("scan") == ["DEVICE PRODUCT STATE", "0x08 A001020304050608 stopped, safe",
                                "0x09 A001020304050609 running"]
    leaving.mute = True
    assert cli.expect("partial", "scan")["missing"] == ["0x09"]
    Device(wire, 0x08)
    assert cli.expect("duplicates", "scan")["duplicates"] == ["0x08"]

    sent = len(wire.inbox.all)
    rows = cli.rows("devices")
    assert rows[0].startswith("line1: link up, access write")
    assert rows[2].startswith("0x08 device yes") and rows[2].endswith("duplicate address")
    assert [(each["bus"], each["device"]) for each in cli.expect("done", "devices")["devices"]] == [
        ("line1", "0x08"), ("line1", "0x09")]
    assert len(wire.inbox.all) == sent


def test_tags_and_system_space(start, wire, tmp_path):
    (tmp_path / "tags.csv").write_text(
        "name,device,address,type,scale,unit,access\n水温 50%?,,0x1400,i16,0.1,°C,r\n"
        "泵,0x35,0x7600,u8,,,rw\nlabel,,0x1500,string[6],,,r\n")
    device = Device(wire, 0x35, {0x7600: "00"})
    gateway = start(bus={"tags": "tags.csv", "address": "0x06"})
    cli = Client(gateway.url)
    assert cli.expect("stale", "read", "tag", "水温 50%?")["value"] is None
    device.upload(0x1400, "D700")
    device.upload(0x1500, b"\x1B[2J\nA")
    gateway.wait_for("buses/line1/tags/label", quality="good")
    assert cli.rows("read", "tag", "水温 50%?")[1].startswith("水温 50%? 21.5 °C good 2")
    assert cli.rows("read", "tags", "lab")[1].startswith("label ?[2J?A good")
    assert cli.expect("done", "read", "system", "0x1400", "i16")["value"] == 215

    cli.expect("done", "write", "tag", "泵", 9)
    assert device.load(0x7600, 1) == b"\x09"
    assert "read-only" in cli.expect("failed", "write", "tag", "label", "x")["detail"]
    cli.expect("sent", "write", "system", "0x2000", "u8", 3)
    assert wire.inbox.take(lambda frame: frame.address == 0x2000).device == 0x06


def test_an_old_value_is_no_success(start, wire):
    gateway = start(bus={"access": "listen", "device_timeout_ms": 200})
    wire.send(0x1400, 0x35, 0x19, "2A")
    gateway.wait_for("buses/line1/registers/0x1400?length=1", quality="stale")
    assert Client(gateway.url).expect("stale", "read", "system", "0x1400", 1)["data"] == "2A"


def test_bad_usage_sends_nothing(new_gateway, line1, wire, new_wire):
    buses = [line1(), line1(name="line2", port=new_wire().url)]
    cli = Client(new_gateway(buses=buses).start().url)
    assert "--bus with one of: line1, line2" in cli.refuse("scan")
    assert 'no bus "line3"' in cli.refuse("scan", "-b", "line3")
    for arguments, message in {
        "write 35 0x7600 u8 1": "could be hex or decimal",
        "write 0x35 0x7600 1500": "a type and one value",
        "write 0x35 0x7600 hex 11 22": "a type and one value",
        "write 0x35 0x7600 u8 256 --json": "does not fit u8",
        "write 0x35 0x1400 u8 1": 'write "system"',
        "write 0x35 0x7600 u8 1 --bus line2": "--bus is given twice",
        "write 0x35 0x7600 string[2] \udcff": "not UTF-8",
        "read 0x35 0x7600 4097": "4096",
        "state all running": "--safe or --no-safe",
        "state 0x35 running --safe --no-safe": "contradict",
        "state 0x35 --safe": "name the state",
        "state 0x35 running --no-confirm": "only for a change to silent",
        "state 0x35 reset": "how a reset is asked for is not known",
        "groups 0x35 set": "clear alone",
        "groups 0x35 set 0x10": "no group",
        "groups all add 0x60": "one device at a time",
        "watch a/#/b": "#",
    }.items():
        assert message in cli.refuse(*arguments.split(), "-b", "line1"), arguments
    assert wire.inbox.all == []


def watching(gateway, cleanup, *arguments):
    process = Client(gateway.url).begin(cleanup, "watch", *arguments)
    wait_until(lambda: gateway.get("status").json["http"]["streams"] == 1, "the stream")
    return process


def test_watch_topics(start, wire, cleanup):
    process = watching(start(), cleanup, "-b", "line1", "event/#", "error/#", "--json")
    wire.send(0x7100, 0x35, 0x19, "1122")
    wire.send(0x7100, 0x35, 0x1A, "0906")
    first, second = (json.loads(process.stdout.readline()) for _ in range(2))
    assert (first["topic"], first["payload"]["data"]) == ("line1/event/0x35/0x7100", "1122")
    assert second["topic"] == "line1/error/0x35"
    process.send_signal(signal.SIGINT)
    assert process.communicate(timeout=PATIENCE) == ("", "") and process.returncode == 0


@pytest.mark.parametrize("flag, text", [
    ("--candump", ") line1 10035CF1#1122\n"),
    ("--frames", "device=0x35 address=0x7100 function=0x19"),
    ("+/event/#", "line1/event/0x35/0x7100    seq=1 device=0x35"),
])
def test_watch_ends_at_its_count(start, wire, cleanup, flag, text):
    process = watching(start(), cleanup, flag, "--count", 1)
    wire.send(0x7100, 0x35, 0x19, "1122")
    assert text in process.communicate(timeout=PATIENCE)[0] and process.returncode == 0


def test_a_reader_may_leave_but_a_full_disk_is_a_failure(start, wire, cleanup):
    gateway = start()
    process = watching(gateway, cleanup, "--candump")
    process.stdout.close()
    wire.send(0x7100, 0x35, 0x19, "1122")
    assert process.wait(PATIENCE) == 0 and process.stderr.read() == ""
    with open("/dev/full", "w") as full:
        result = subprocess.run([TTGATE, "devices", "--url", gateway.url], stdout=full,
                                stderr=subprocess.PIPE, text=True, timeout=PATIENCE)
    assert result.returncode == 1 and "could not be written" in result.stderr


def test_watch_fails_if_too_little_comes_or_the_gateway_goes(start, cleanup):
    gateway = start()
    process = watching(gateway, cleanup, "--frames")
    cli = Client(gateway.url)
    assert cli.rows("watch", "--frames", "--seconds", 2) == []
    assert cli.expect("failed", "watch", "--frames", "--seconds", 2, "--count", 1)[
        "detail"] == "only 0 of 1 came"
    gateway.stop()
    assert "has ended" in process.communicate(timeout=PATIENCE)[1] and process.returncode == 1

"""backup, compare and restore, against played devices."""
import json
import random
import signal
from pathlib import Path

import pytest

from rig.client import Client
from rig.device import CONFIGURATION, RUNNING, STOPPED, Device
from rig.ports import free_port
from rig.waiting import PATIENCE

SAMPLE = Path(__file__).parent / "samples/backup-1.json"
PRODUCT = "50554D5000000100"
RESTORE = ("restore", SAMPLE, "--bus", "line1")
# What the sample holds and a new pump does not.
WRITES = [(0x8100, "F401"), (0x8110, "502D313031"), (0xF020, "60"), (0xF009, "33")]


@pytest.fixture
def client(start, tmp_path):
    return lambda **bus: Client(start(bus=bus).url, cwd=tmp_path)


@pytest.fixture
def pump(wire):
    return Device(wire, 0x35, {0x8100: "0000", 0x8110: bytes(12)}, product=PRODUCT)


def written(wire):
    return [(frame.address, frame.data.hex().upper()) for frame in wire.inbox.all
            if frame.function != 0x0E]


def results(reply):
    return [write["result"] for write in reply["writes"]]


def upon_write(wire, address, action):
    """Acts just before the devices hear that write."""
    wire.players.insert(0, lambda frame: (frame.function, frame.address) == (0x0D, address)
                        and action())


def test_a_backup_is_the_stored_format(client, wire, pump, tmp_path):
    for address, data in WRITES:
        pump.store(address, data)
    cli = client()
    reply = cli.expect("done", "backup", "0x35", "--like", SAMPLE, "-o", "new.json", "--note",
                       "Pump P-101 as commissioned")
    assert (reply["bytes"], reply["left_out"]) == (31, 0)
    made, stored = (path.read_text().splitlines() for path in (tmp_path / "new.json", SAMPLE))
    assert [new.split(":")[0] for new, old in zip(made, stored, strict=True) if new != old] == [
        '  "created"', '  "bus"']
    assert cli.rows("compare", "new.json") == ["0x35 matches the backup in all 31 bytes."]
    assert written(wire) == []


def test_a_backup_leaves_out_what_is_no_setting_or_not_there(client, pump):
    pump.store(0xF006, "0102")
    pump.store(0xF118, bytes(8))
    del pump.registers[0xF009]
    cli = client()
    assert "--skip-missing" in cli.expect("failed", "backup", "0x35", "0x8100+3")["detail"]
    cli.expect("failed", "backup", "0x35", "0xF009")
    assert "no setting" in cli.expect("failed", "backup", "0x35", "0xF008", "--ranges-only")[
        "detail"]
    result = cli.run("backup", "0x35", "0x8100-0x811F", "8101h", "F004+6", "F118+8", "FBF0+8",
                     "--skip-missing", "--progress", "--note", '"水"\n')
    backup = json.loads(result.stdout)
    assert [(entry["address"], len(entry["data"]) // 2) for entry in backup["registers"]] == [
        ("0x8100", 2), ("0x8110", 12), ("0xF006", 2), ("0xF020", 16)]
    assert backup["note"] == '"水"\n'
    assert "reading: 72 of 72 bytes" in result.stderr and "Left out 21 bytes" in result.stderr


def test_a_backup_never_spoils_an_earlier_one(client, pump, tmp_path):
    folder = tmp_path / "backups"
    folder.mkdir()
    path = folder / "pump.json"
    path.write_text("earlier")
    cli = client()
    assert "--overwrite" in cli.refuse("backup", "0x35", "0x8100+2", "-o", path)
    cli.expect("failed", "backup", "0x35", "0x8100+3", "-o", path, "--overwrite")
    assert path.read_text() == "earlier"
    cli.expect("done", "backup", "0x35", "0x8100+2", "-o", path, "--overwrite")
    assert json.loads(path.read_text())["product"] == PRODUCT and list(folder.iterdir()) == [path]
    for arguments, message in [("0x35", "ranges"), ("0x60 0x8100", "many devices"),
                               ("0x35 0x7100+2", "process variable"), ("0x35 FFFF+2", "length"),
                               ("0x35 0x8102-0x8100", "backwards"), ("0x35 8100", "hex or decimal"),
                               ("0x35 0x8100 -o absent/file", "folder"),
                               ("0x35 0x8100 -o backups --overwrite", "no ordinary file")]:
        assert message in cli.refuse("backup", *arguments.split())


def test_compare_and_a_dry_run_write_nothing(client, wire, pump):
    cli = client()
    assert 'no bus "process"' in cli.refuse("compare", SAMPLE)
    assert cli.rows("compare", SAMPLE, "-b", "line1", status=1) == [
        "ADDRESS FOUND BACKUP NOTE", "0x8100 0000 F401 ramp", "0x8110 0000000000 502D313031",
        "0xF009 22 33 state after reset", "0xF020 00 60 groups"]
    reply = cli.expect("done", *RESTORE, "--dry-run", "--resume")
    assert [(int(each["address"], 16), each["data"]) for each in reply["writes"]] == WRITES
    assert results(reply) == ["pending"] * 4 and not reply["verified"]
    assert written(wire) == []


@pytest.mark.parametrize("before, flags, first, last", [
    (RUNNING, [], ["22"], []),
    (0x3E, ["--resume"], ["2E"], ["3E"]),
    (STOPPED, ["--resume"], ["22"], ["44"]),
    (CONFIGURATION, [], [], []),
    (CONFIGURATION, ["--resume"], [], ["33"]),
])
def test_restore_writes_what_differs_in_order(client, wire, pump, before, flags, first, last):
    pump.store(0xF008, [before])
    cli = client()
    reply = cli.expect("done", *RESTORE, *flags)
    expected = [(0xF008, code) for code in first] + WRITES + [(0xF008, code) for code in last]
    assert written(wire) == expected
    assert reply["verified"] and results(reply) == ["written"] * 4
    assert "Nothing differs" in cli.run(*RESTORE, *flags).stdout
    assert written(wire) == expected


def test_any_device_comes_to_equal_its_backup(client, wire):
    generator = random.Random(4)
    spans = {0x8003: 300, 0x9006: 4, 0xFBF8: 20, 0xFFFE: 2}
    settings = {base: generator.randbytes(length) for base, length in spans.items()}
    old, new = (Device(wire, address, settings, product=PRODUCT) for address in (8, 9))
    changed = {0x9006, 0x9009, 0xFC01, 0xFFFF, *generator.sample(range(0x8003, 0x812F), 30)}
    for address in changed:
        new.registers[address] ^= 0xFF
    cli = client()
    cli.run("backup", "0x08", *(f"{base:#x}+{spans[base]}" for base in spans), "-o", "old.json")
    cli.expect("done", "restore", "old.json", "0x09", "--resume")
    assert new.registers == old.registers
    writes = [frame for frame in wire.inbox.all if frame.function == 0x0D][1:-1]
    assert all({each.address, each.address + len(each.data) - 1} <= changed for each in writes)
    assert all(each.urgent == (each.address >= 0xFC00) for each in writes)
    assert [len(each.data) for each in writes if each.address >> 8 == 0x90] == [4]


def test_another_product_is_not_written_unless_asked(client, wire, pump):
    pump.store(0xFBF0, "FF")
    cli = client()
    assert PRODUCT in cli.expect("failed", *RESTORE)["detail"]
    assert written(wire) == []
    assert not cli.expect("done", *RESTORE, "--any-product")["same_product"]
    assert cli.expect("differs", "compare", *RESTORE[1:])["differences"] == []


@pytest.mark.parametrize("bus, access, message", [
    ({"writable": ["0x8000-0x8113"]}, "write", "0x8114 is outside"),
    ({"access": "read"}, "write", "line1 may not write"),
    ({}, "read", "this token may only read"),
])
def test_a_restore_that_may_not_finish_does_not_begin(start, wire, pump, bus, access, message):
    gateway = start(bus=bus, http={"tokens": [{"token": "secret", "access": access}]})
    for flags in ([], ["--dry-run"]):
        assert message in Client(gateway.url, TTGATE_TOKEN="secret").expect(
            "failed", *RESTORE, *flags)["detail"]
    assert written(wire) == []


def test_a_duplicate_address_is_not_written(client, wire, pump):
    Device(wire, 0x35, product=PRODUCT)
    cli = client(timeout_ms=700)
    cli.expect("duplicates", "scan")
    cli.expect("duplicates", *RESTORE)
    assert written(wire) == []


def test_a_device_that_stays_running_is_not_written(client, wire, pump):
    pump.limits[0xF008] = (RUNNING, RUNNING)
    assert client().expect("other_state", *RESTORE)["state"] == "running"
    assert written(wire) == [(0xF008, "22")]


@pytest.mark.parametrize("fault, outcome, result", [
    (lambda pump: pump.registers.pop(0x8112), "partial", "failed"),
    (lambda pump: pump.limits.update({0x8110: (0, 9)}), "clamped", "clamped"),
    (lambda pump: setattr(pump, "mute", True), "unknown", "unknown"),
])
def test_a_failure_part_way_says_what_was_written(client, wire, pump, fault, outcome, result):
    upon_write(wire, 0x8110, lambda: fault(pump))
    reply = client(timeout_ms=1500).expect(outcome, *RESTORE, "--resume")
    assert results(reply) == ["written", result, "pending", "pending"]
    assert reply["writes"][1].get("stored") == ("092D313031" if result == "clamped" else None)
    assert (reply["state"], reply["verified"]) == ("configuration", False)
    assert written(wire) == [(0xF008, "22"), *WRITES[:2]]


def test_a_setting_that_is_not_kept_holds_back_the_state_after_reset(client, wire, pump):
    upon_write(wire, 0xF020, lambda: pump.store(0x8101, "07"))
    cli = client()
    reply = cli.expect("differs", *RESTORE, "--resume")
    assert reply["differences"] == [{"address": "0x8101", "data": "01", "found": "07"}]
    assert written(wire) == [(0xF008, "22"), *WRITES[:3]]
    assert cli.rows(*RESTORE)[1:4] == ["0x8101 07 01 written ramp",
                                       "0xF009 22 33 written state after reset",
                                       "2 of 2 writes done, and all registers verified."]


@pytest.mark.parametrize("kills_gateway", [False, True], ids=["Ctrl-C", "the gateway dies"])
def test_an_interrupted_restore_says_what_was_written(start, wire, pump, cleanup, kills_gateway):
    gateway = start()
    upon_write(wire, 0x8110, gateway.kill if kills_gateway
               else lambda: process.send_signal(signal.SIGINT))
    process = Client(gateway.url).begin(cleanup, *RESTORE, "--resume", "--json")
    reply = json.loads(process.communicate(timeout=PATIENCE)[0])
    assert process.returncode == 1
    assert (reply["outcome"], results(reply)[1]) == (
        ("unknown", "unknown") if kills_gateway else ("partial", "written"))
    assert written(wire) == [(0xF008, "22"), *WRITES[:2]]


def test_a_bad_file_is_refused_before_any_request(tmp_path):
    path = tmp_path / "pump.json"
    path.write_text(SAMPLE.read_text().replace("0xF009", "0xF008"))
    assert Client(f"127.0.0.1:{free_port()}").refuse("restore", path).startswith(
        f"{path}: entry 3 (0xF008): 0xF008 holds the state")

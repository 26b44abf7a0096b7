"""The Wireshark dissector, run by tshark on captures that are written here."""
import random
import struct
import subprocess

import pytest

from rig.frames import Frame, message
from rig.gateway import ROOT

LINKTYPE_CAN_SOCKETCAN = 227


def capture(frames):
    content = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 72, LINKTYPE_CAN_SOCKETCAN)
    for second, frame in enumerate(frames):
        packet = struct.pack(">IBBH", frame.id | frame.extended << 31 | frame.remote << 30,
                             len(frame.data), 0x04 * frame.fd, 0)
        packet += frame.data.ljust(64 if frame.fd else 8, b"\0")
        content += struct.pack("<IIII", second, 0, len(packet), len(packet)) + packet
    return content


@pytest.fixture
def tshark(tmp_path):
    """Returns a tuple of the fields for each frame. The frames may be a candump log's text."""
    def run(frames, fields, *options):
        path = tmp_path / "capture"
        path.write_bytes(frames.encode() if isinstance(frames, str) else capture(frames))
        names = ["_ws.col.Info" if name == "info" else "ttcanopen." + name
                 for name in fields.split()]
        result = subprocess.run(
            ["tshark", "-n", "-r", path, "-d", "can.subdissector,ttcanopen", "-T", "fields",
             "-X", f"lua_script:{ROOT}/integrations/wireshark/ttcanopen.lua", *options,
             "-e_ws.lua.error", *(f"-e{name}" for name in names)],
            capture_output=True, text=True, timeout=120,
            env={"HOME": str(tmp_path), "PATH": "/usr/bin"})
        assert result.returncode == 0 and "Lua" not in result.stderr, result.stderr
        rows = [line.split("\t") for line in result.stdout.splitlines()]
        assert not any(row[0] for row in rows), "the dissector raised an error"
        return [tuple(row[1:]) for row in rows]
    return run


def test_the_books_examples_from_a_candump_log(tshark):
    examples = {
        "10035CF1#11223344": "0x35 0x7100 upload 11223344",
        "10035D71#1906": "0x35 0x7100 error in upload: cannot handle that register",
        "10035BF5#11223344": "0x35 0x7500 unconfirmed write 11223344",
        "10035D75#1707": "0x35 0x7500 error in unconfirmed write: not accepted",
        "10000BF6#1122334455667788": "0x00 0x7600 unconfirmed write 1122334455667788",
        "181106BE#1122334400000133": "0x35 0x8110 configuration upload 1122334400000133",
        "1FBF000E#08": "0x00 0xFBF0 configuration read 8 bytes",
        "1F00865E#2222": "0x32 0xF008 configuration upload 2222 (configuration)",
        "1F008D4D#33": "0x6A 0xF008 confirmed configuration write 33 (running)",
    }
    log = "".join(f"(1.000000) can0 {frame}\n" for frame in examples)
    assert [info for info, in tshark(log, "info")] == list(examples.values())


@pytest.mark.parametrize("root", ["A002", "A000"])
def test_random_identifiers_in_both_layouts(tshark, root):
    chance = random.Random(8)
    headers = [(chance.randrange(0x10000), chance.randrange(128), chance.randrange(32),
                chance.random() < 0.5) for _ in range(1000)]
    frames = [message(address, device, function, chance.randbytes(chance.choice([0, 1, 2, 8, 64])),
                      urgent, old_root=root == "A000")
              for address, device, function, urgent in headers]
    rows = tshark(frames, "address device function urgent", "-ottcanopen.root_protocol:" + root)
    assert [(*(int(cell, 16) for cell in row[:3]), row[3] in ("1", "True"))
            for row in rows] == headers


def test_a_filter_finds_a_register_within_a_frame(tshark):
    frames = [message(0x13FC, 0x10, 0x19, bytes(12)), message(0x1400, 0x10, 0x19, "0102"),
              message(0x1402, 0x10, 0x19, "03"), message(0x1402, 0x10, 0x09, "01")]
    assert tshark(frames, "address segment layer meaning", "-Yttcanopen.register == 0x1402") == [
        ("0x13fc", "0x1000", "4", "system in, derived digital"),
        ("0x1402", "0x1000", "5", "system in, local analog")]


@pytest.mark.parametrize("order, data, other", [
    ("little", "5251141C0304E803", "1C145152030403E8"),
    ("big_swapped", "51521C14030403E8", "5251141C0304E803")])
def test_the_heartbeat(tshark, order, data, other):
    frames = [message(0x0A02, 0x01, 0x19, data), message(0x0A02, 0x01, 0x19, other)]
    right, wrong = tshark(frames, "heartbeat.rx_errors heartbeat.tx_errors info",
                          "-ottcanopen.byte_order:" + order)
    assert right == ("3", "4", "0x01 0x0A02 heartbeat 13:05:09.3586, every 1000 ms")
    assert "check the byte order" in wrong[2]


def test_malformed_frames_are_marked_and_foreign_ones_left_alone(tshark):
    malformed = {
        message(0x6FFF, 0x10, 0x19, "0102"): "past the end of system space",
        message(0x7FFF, 0x10, 0x09, "02"): "past the end of device space",
        message(0x1000, 0x10, 0x19): "no registers",
        message(0x7000, 0x10, 0x09, "0101"): "a request has 1 byte",
        message(0x7000, 0x10, 0x1A, "19"): "an error has 2 bytes",
        message(0x0A02, 0x02, 0x19, "00"): "a heartbeat has 8 bytes",
        message(0xFC00, 0x10, 0x1E, "00"): "forbidden identifier",
    }
    others = [message(0xFC00, 0x10, 0x1E, "00", urgent=True), message(0x1000, 0x10, 0x01, "00"),
              Frame(0x123, b"\1", extended=False), Frame(0x10035CF1, remote=True)]
    rows = tshark([*malformed, *others], "malformed address info")
    for words, (mark, _, info) in zip(malformed.values(), rows):
        assert mark and words in info
    assert [row[:2] for row in rows[len(malformed):]] == [
        ("", "0xfc00"), ("", "0x1000"), ("", ""), ("", "")]

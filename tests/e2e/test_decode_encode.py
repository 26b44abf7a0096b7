"""ttgate decode and ttgate encode."""
import gzip
import json
import random
import select
import subprocess

import can
import pytest

from rig.frames import message
from rig.gateway import TTGATE, ttgate
from rig.waiting import PATIENCE

UTC = {"TZ": "UTC"}
LOG = """\
(1797824381.164000) can0 10035CF1#11223344
(1797824381.165000) can0 10035D75#1707
(1797824381.166000) can0 1FBF000E#08
(1797824381.167000) can0 0F008D4D#3E
(1797824381.168000) can0 10101C8A#D25A141C0102E803
(1797824381.169000) can1 123#01
(1797824381.170000) can0 10035CF1#R
(1797824381.171000) can0 20000024#0020000000000000
(1797824381.172000) can0 10035CF1#
"""


def decode(*arguments, **options):
    result = ttgate("decode", "--json", *arguments, env=UTC, **options)
    assert (result.returncode, result.stderr) == (0, "")
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_text_says_what_each_frame_means():
    lines = ttgate("decode", stdin=LOG, env=UTC).stdout.splitlines()
    assert lines[0] == ("2026-12-21 03:39:41.164000  can0  10035CF1#11223344          "
                        "0x35 0x7100 0x19  upload (device in derived digital)")
    assert [line.rsplit("  ", 1)[1] for line in lines[1:]] == [
        "error (device out derived digital): 0x17 unconfirmed write failed with 0x07, not accepted",
        "configuration read of 8 bytes (product)",
        "urgent confirmed configuration write (state): running, safe",
        "heartbeat: 13:05:09.6018, every 1000 ms, 1 receive and 2 transmit errors",
        "not TTCANopen: an 11-bit identifier",
        "not TTCANopen: a remote frame",
        "error frame: no acknowledgement, error passive",
        "malformed: a wrong length"]
    assert "valid with --byte-order little" in ttgate("decode", "--byte-order", "big",
                                                      stdin=LOG).stdout


def test_json_has_an_events_fields():
    frames = decode(stdin=LOG)
    assert frames[0] == {
        "ts": 1797824381164, "time_us": 1797824381164000, "line": 1, "channel": "can0",
        "frame": "10035CF1#11223344", "kind": "message", "name": "upload", "device": "0x35",
        "address": "0x7100", "function": "0x19", "urgent": False, "data": "11223344"}
    assert [frame["line"] for frame in decode("--channel", "can1", stdin=LOG)] == [6]
    assert ttgate("decode", "--channel", "can9", stdin=LOG).returncode == 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "gbk"])
def test_encodings_line_ends_and_comments(encoding, tmp_path):
    text = LOG.replace("\n", " # 泵\r\n", 1).replace("07\n", "07\r").rstrip()
    (tmp_path / "log").write_bytes(text.encode(encoding))
    assert decode(tmp_path / "log") == decode(stdin=LOG)


def test_a_bad_line_is_named_and_the_rest_decoded():
    result = ttgate("decode", stdin="hello\n(1.0) can0 10035CF1#112\n" + LOG)
    assert result.returncode == 1
    assert len(result.stdout.splitlines()) == 9
    assert "stdin:1: not a frame" in result.stderr and "stdin:2: the data" in result.stderr


def test_files_that_are_no_text_logs(tmp_path):
    (tmp_path / "log.gz").write_bytes(gzip.compress(LOG.encode()))
    for name, cause in (("log.gz", "zcat"), ("absent", "No such file"), (".", "Is a directory")):
        result = ttgate("decode", tmp_path / name)
        assert (result.returncode, result.stdout) == (1, "") and cause in result.stderr


def test_a_live_pipe_is_decoded_as_it_comes():
    with subprocess.Popen([TTGATE, "decode"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          bufsize=0) as process:
        process.stdin.write(b"10035CF1#11\n")
        assert select.select([process.stdout], [], [], PATIENCE)[0]
        assert b"upload" in process.stdout.readline()


def test_logs_that_other_programs_write(tmp_path):
    chance = random.Random(1)
    sent, texts = [], []
    for number in range(200):
        extended, form = chance.random() < 0.7, chance.choice(["#", "#", "##0", "##1", "#R"])
        identifier = chance.getrandbits(29 if extended else 11)
        sizes = {"#": range(9), "#R": [0]}.get(form, [1, 8, 12, 32, 64])
        data = chance.randbytes(chance.choice(sizes))
        texts.append(f"{identifier:0{8 if extended else 3}X}{form}{data.hex().upper()}")
        sent.append(can.Message(
            timestamp=1797824381.125 + number, arbitration_id=identifier, is_extended_id=extended,
            data=data, is_fd="##" in form, bitrate_switch=form == "##1", channel="can0",
            is_remote_frame=form == "#R"))
    for name in ("python.log", "python.asc"):
        with can.Logger(tmp_path / name) as logger:
            for each in sent:
                logger(each)
    for name, flags in (("utils.asc", []), ("utils-fd.asc", ["-f", "-n"])):
        subprocess.run(["log2asc", "-I", tmp_path / "python.log", "-O", tmp_path / name, *flags,
                        "can0"], check=True)
    for path in tmp_path.iterdir():
        frames = decode(path)
        assert [frame["frame"] for frame in frames] == texts, path
        assert frames[-1]["ts"] - frames[0]["ts"] == 199000, path


@pytest.mark.parametrize("notation, frame", [
    ("0x1 0x7100 0x35 0x19 0x4 0x11 0x22 0x33 0x44", "10035CF1#11223344"),
    ("0x1 0xFBF0 0x00 0x0E 0x1 0x8", "1FBF000E#08"),
    ("1 f008 6Ah 0d 1 33", "1F008D4D#33"),
    ("0x1 0x7100 0x35 0x19 12 " + "AB" * 12, "10035CF1##0" + "AB" * 12),
    ("--brs 0x1 0x7100 0x35 0x19 0x1 0x11", "10035CF1##111"),
    ("--root-protocol A000 0x1 0x7100 0x35 0x19 0x1 0x11", "171006B9#11"),
    ("--force 0x1 0xFC00 0x35 0x1E 0x1 0x11", "1FC006BE#11"),
])
def test_encode(notation, frame):
    assert ttgate("encode", *notation.split()).stdout == frame + "\n"


@pytest.mark.parametrize("notation, cause", [
    ("0x1 7100 0x35 0x19 0x1 0x11", "0x7100 or 0x1BBC"),
    ("0x2 0x7100 0x35 0x19 0x1 0x11", "priority"),
    ("0x1 0x7100 0x80 0x19 0x1 0x11", "too large"),
    ("0x1 0x7100 0x35 0x19 0x2 0x11", "the length is 2, but the data has 1 byte"),
    ("0x1 0x7100 0x35 0x19 13" + " 0x11" * 13, "send 12 of them first"),
    ("0x1 0x7100 0x35 0x19 64" + " 0x11" * 65, "64 bytes at most"),
    ("0x1 0x7FFF 0x35 0x19 0x2 0x11 0x22", "past the end"),
    ("0x1 0xFC00 0x35 0x1E 0x1 0x11", "--force"),
    ("0x1 0x7100", "write priority, address"),
])
def test_encode_refuses(notation, cause):
    result = ttgate("encode", notation)
    assert (result.returncode, result.stdout) == (2, "") and cause in result.stderr


def test_encode_agrees_with_the_books_tables_and_with_decode():
    chance = random.Random(2)
    fields = [(chance.randrange(2), chance.randrange(0xFC00), chance.randrange(4, 128))
              for _ in range(300)]
    notation = "".join(f"{p} 0x{a:X} 0x{d:X} 0x19 1 0x5A\r\n" for p, a, d in fields)
    frames = ttgate("encode", stdin="\ufeff# uploads\n" + notation).stdout
    assert frames.split() == [repr(message(a, d, 0x19, "5A", urgent=not p)) for p, a, d in fields]
    assert [(int(not each["urgent"]), int(each["address"], 16), int(each["device"], 16))
            for each in decode(stdin=frames)] == fields

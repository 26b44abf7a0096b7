"""`ttgate tags suggest`. Each suggestion goes through `ttgate check`."""
import random
import struct
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

from rig.check import understood, write
from rig.frames import message
from rig.gateway import ttgate
from rig.ports import free_port


def log_of(frames, channel="can0"):
    return "".join(f"(1.000000) {channel} {frame}\n" for frame in frames)


@pytest.fixture
def suggest(tmp_path):
    """Returns the tags by name, and what the program said."""
    def run(*flags, log=None):
        result = ttgate("tags", "suggest", *flags, stdin=log)
        assert result.returncode == 0, result.stderr
        write(tmp_path / "t.csv", result.stdout)
        config, warnings = understood("--bus", "can0", env={"TTGATE_TAGS": tmp_path / "t.csv"})
        tags = config["buses"][0]["tags"]
        assert not warnings
        assert all(tag["access"] == "r" and tag["description"].startswith("GUESS") for tag in tags)
        return {tag["name"]: tag for tag in tags}, result.stderr
    return run


def types(tags):
    return {name: tag["type"] for name, tag in tags.items()}


def test_types_follow_the_layers_and_the_values(suggest):
    tags, said = suggest(log=log_of([
        message(0x1000, 0x20, 0x19, "08"),
        message(0x1400, 0x20, 0x19, struct.pack("<HhB", 732, 5, 1)),
        message(0x1400, 0x20, 0x19, struct.pack("<Hh", 733, -5)),
        message(0x2400, 0x06, 0x17, struct.pack("<HH", 0xF000, 0x4120)),
        message(0x2400, 0x06, 0x17, struct.pack("<HH", 0x8000, 7)),
        message(0x7200, 0x35, 0x19, struct.pack("<ff", 0, 1e-7)),
        message(0x7200, 0x35, 0x19, struct.pack("<ff", 12.5, -3)),
        message(0x7A00, 0x36, 0x18, "0100"),
        message(0x8100, 0x35, 0x1E, b"SN-1234\0"), message(0x8108, 0x35, 0x1E, "010203"),
        message(0x0100, 0x20, 0x19, "01000000")]))
    assert types(tags) == {
        **{f"di_1000_{bit}": "bool" for bit in range(8)}, "ai_1400": "u16", "ai_1402": "i16",
        "ai_1404": "u8", "ao_2400": "u16", "ao_2402": "u16", "ai_35_7200": "f32",
        "ai_35_7204": "f32", "aio_36_7A00": "u16", "cfg_35_8100": "string[8]",
        "cfg_35_8108": "bytes[3]", "reg_0100": "u32"}
    assert tags["ai_1402"]["description"] == "GUESS: system in local analog (last seen: -5)"
    assert [tags["di_1000_3"][key] for key in ("address", "bit")] == [0x1000, 3]
    assert [tags["ai_35_7204"][key] for key in ("device", "address")] == [0x35, 0x7204]
    assert said == "Guessed 19 tags.\n"


def test_no_tag_spans_the_start_of_a_frame(suggest):
    tags, _ = suggest(log=log_of([message(0x1400, 0x20, 0x19, "010203"),
                                  message(0x1401, 0x20, 0x19, "0203")]))
    assert types(tags) == {"ai_1400": "u8", "ai_1401": "u16"}


def test_what_proves_no_register_gives_no_tag():
    result = ttgate("tags", "suggest", stdin=log_of([
        message(0x7600, 0x35, 0x08, "01"), message(0x7600, 0x35, 0x1A, "0806"),
        message(0x7600, 0x60, 0x19, "01"), message(0x1400, 0x00, 0x09, "02"),
        message(0x1E00, 0x20, 0x19, "01"), message(0x0A02, 0x01, 0x19, bytes(8)),
        message(0x0A04, 0x20, 0x19, "01"), message(0xF008, 0x35, 0x1E, "33")]))
    assert (result.returncode, result.stdout) == (1, "") and "in the 8 frames" in result.stderr


def test_the_byte_order_and_the_root_protocol(suggest):
    log = log_of([message(0x1400, 0x20, 0x19, struct.pack(">f", 12.5), old_root=True),
                  message(0x0010, 0x01, 0x19, "0000FFFF000003E8", old_root=True)])
    tags, said = suggest("--root-protocol", "A000", "--byte-order", "big", log=log)
    assert types(tags) == {"ai_1400": "f32"} and "note" not in said
    assert "does not fit the byte order little" in suggest("--root-protocol", "A000", log=log)[1]


def test_two_buses_are_not_mixed(suggest):
    log = (log_of([message(0x1400, 0x20, 0x19, "01")]) + "garbage\n"
           + log_of([message(0x1500, 0x20, 0x19, "01")], "can1"))
    result = ttgate("tags", "suggest", stdin=log)
    assert (result.returncode, result.stdout) == (2, "") and "--channel" in result.stderr
    tags, said = suggest("--channel", "can1", log=log)
    assert list(tags) == ["ai_1500"] and ":2: " in said
    assert 'the log has "can0"' in ttgate("tags", "suggest", "--channel", "x", stdin=log).stderr


def test_any_traffic_gives_a_valid_file_that_exports(suggest, tmp_path):
    chance = random.Random(5)
    edges = [0x09F8, 0x1DF8, 0x13F8, 0x6FF8, 0x7DF8, 0x9FF8, 0xEFF8]
    log = log_of(message(chance.choice([chance.choice(edges), chance.randrange(0xFFF0)])
                         + chance.randrange(16), chance.randrange(128), chance.randrange(32),
                         chance.randbytes(chance.choice([1, 2, 3, 8, 12]))) for _ in range(600))
    assert len(suggest(log=log)[0]) > 100
    result = ttgate("tags", "export", "--dbc", tmp_path / "t.csv", "--log", "-", stdin=log)
    assert (result.returncode, result.stderr) == (0, "")


def test_from_a_gateways_mirror_and_frames(suggest, start, wire):
    gateway = start(bus={"byte_order": "big", "access": "listen"})
    wire.send(0x1400, 0x20, 0x19, struct.pack(">f", 12.5))
    gateway.wait_for("buses/line1/system/0x1000/5")
    assert types(suggest("--url", gateway.url, "--seconds", "0")[0]) == {"ai_1400": "f32"}

    with ThreadPoolExecutor() as pool:
        listening = pool.submit(suggest, "--url", gateway.url, "--bus", "line1", "--seconds", "3")
        while not wait([listening], timeout=0.05).done:
            wire.send(0x7200, 0x35, 0x19, "FFFB")
    assert types(listening.result()[0]) == {"ai_1400": "f32", "ai_35_7200": "i16"}

    result = ttgate("tags", "suggest", "--url", gateway.url, "--bus", "other")
    assert result.returncode == 2 and "one of: line1" in result.stderr


@pytest.mark.parametrize("flags, status, words", [
    ([], 1, "127.0.0.1"), (["day.log"], 2, "either a log"), (["--byte-order=big"], 2, "for a log")])
def test_a_gateway_that_is_absent_or_mixed_with_a_log(cleanup, flags, status, words):
    result = ttgate("tags", "suggest", "--url", f"http://127.0.0.1:{free_port()}", *flags)
    assert (result.returncode, result.stdout) == (status, "") and words in result.stderr

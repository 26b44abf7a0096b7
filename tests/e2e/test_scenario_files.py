"""What `ttgate sim --check` makes of scenario files."""
import re

import pytest

from rig.gateway import ROOT, ttgate

DEMO = ROOT / "config/examples/demo"


@pytest.fixture
def check(tmp_path):
    def run(content):
        (tmp_path / "s.yaml").write_bytes(content.encode() if isinstance(content, str) else content)
        return ttgate("sim", "--check", "s.yaml", cwd=tmp_path)
    return run


def test_values_become_the_right_bytes(check):
    result = check("""
byte_order: big
devices:
  - address: 35h
    state: stopped
    safe: yes
    groups: [0x60, 6A]
    registers:
      - {address: 0x8100, type: UINT64, value: 18446744073709551615, access: rw, live: true}
      - {address: 0x7000, type: i16, min: -9, max: -3}
      - {address: 0x7002, type: REAL, value: -2.5, safe: 0}
      - {address: 0x7006, type: "string[4]", value: 泵}
      - {address: 0x700A, type: "bytes[3]", value: 01 ab}
      - {address: 0x700D, type: u8, value: 010}
""")
    assert result.stderr == ""
    assert [" ".join(line.split()) for line in result.stdout.splitlines()] == [
        "device 0x35: stopped and safe, product 53494D0000000035, groups 0x60 0x6A",
        "0x7000 i16 r FFFD, limited",
        "0x7002 f32 r C0200000, protected",
        "0x7006 string[4] r E6B3B500",
        "0x700A bytes[3] r 01AB00",
        "0x700D u8 r 0A",
        "0x8100 u64 rw FFFFFFFFFFFFFFFF, live",
    ]


@pytest.mark.parametrize("encoding, line_end", [("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_a_file_saved_elsewhere_reads_the_same(check, encoding, line_end):
    text = (DEMO / "lift.yaml").read_text("utf-8")
    result = check(text.replace("\n", line_end).encode(encoding))
    assert result.returncode == 0 and result.stdout == ttgate("sim", "--check", "@lift").stdout


DEVICE_MISTAKES = [
    ("address: 0x00", "broadcast"),
    ("address: 35", "0x35"),
    ("address: 0x01, heartbeat: {period_ms: 7}", "divide the day"),
    ("address: 0x10, heartbeat: {address: 0xF008}", "free address"),
    ("address: 0x11, groups: [" + "1, " * 17 + "]", "16 groups"),
    ("address: 0x12, state: reset", "write one of"),
    ("address: 0x13, product: 11 22 33 44 55 66 77 88 99", "product"),
    ("address: 0x14, faults: {surge: {address: 0x7000}}", "no register at 0x7000"),
    ("address: 0x15, faults: {silent: {every_ms: 5, for_ms: 5}}", "never come back"),
    ("address: 0x20-0x2F, faults: {slow: 5}", 'did you mean "slow_ms"'),
]
REGISTER_MISTAKES = [
    ("address: 0x7FFF, type: u16", "end of its space"),
    ("address: 0x0A00, type: u32", "system heartbeat"),
    ("address: 0xF007, type: u16", "every device has"),
    ("address: 0x7000", '"type"'),
    ("address: 0x7000, type: u8, value: 256", "fits u8"),
    ("address: 0x7000, type: u64, value: -1", "fits u64"),
    ("address: 0x7000, type: u8, value: 5, max: 4", "outside min and max"),
    ("address: 0x7000, type: u8, min: 5, max: 4", "above max"),
    ("address: 0x7000, type: bool, max: 1", "only a number"),
    ("address: 0x7000, type: u8, out_of_range: refuse", "add min or max"),
    ("address: 0x7000, type: 'string[2]', value: 泵", "takes 3 bytes"),
    ("address: 0x7000, type: u8, access: rw, live: true", "from 0x8000"),
    ("address: 0x7000, type: u8, trigger: {urgent: true}", "no cause"),
    ("address: 0x7000, type: u8, trigger: {change: 1, hysteresis: 1}", "add threshold"),
    ("address: 0x7000, type: u8, name: 2nd", "could not use the name"),
    ("address: 0x7000, type: u16}, {address: 0x7001, type: u8", "overlaps 0x7000"),
]
BEHAVIOUR_MISTAKES = [
    ("follow: nobody", 'no register has the name "nobody"'),
    ("follow: shared", "several other devices"),
    ("follow: own.8", "no bit 8"),
    ("follow: 1 +", "ends too soon"),
    ("follow: (1", r'add a "\)"'),
    ("follow: 1 2", 'before "2"'),
    ("follow: 1 – 2", "plain ASCII"),
    ("follow: 1}, {name: own, address: 0x7001, type: u8", 'has the name "own" on line'),
    ("follow: 1e999", "needs a number"),
    ("follow: " + "(" * 201, "longer than 200"),
    ("follow: 1, integrate: 1", "keep one"),
    ("rate: 1", "add follow"),
    ("wave: {max: 256, period_ms: 10}", "from 0 to 255"),
    ("wave: {max: 9}", '"period_ms"'),
]


def assert_reports_each_once(check, devices, complaints, prelude=""):
    result = check("devices:\n" + "".join(f"  - {{{device}}}\n" for device in devices) + prelude)
    found = sorted((int(line.split(":")[1]), line) for line in result.stderr.splitlines())
    assert result.returncode == 2 and result.stdout == ""
    assert [number for number, _ in found] == list(range(2, 2 + len(devices))), result.stderr
    for (_, line), complaint in zip(found, complaints):
        assert re.search(complaint, line)


def test_mistakes_in_devices(check):
    assert_reports_each_once(check, *zip(*DEVICE_MISTAKES))


def test_mistakes_in_registers(check):
    devices = [f"address: {0x10 + i:#x}, registers: [{{{keys}}}]"
               for i, (keys, _) in enumerate(REGISTER_MISTAKES)]
    assert_reports_each_once(check, devices, [complaint for _, complaint in REGISTER_MISTAKES])


def test_mistakes_in_behaviours(check):
    devices = [f"address: {0x10 + 2 * i:#x}-{0x11 + 2 * i:#x}, "
               f"registers: [{{name: own, address: 0x7000, type: u8, {keys}}}]"
               for i, (keys, _) in enumerate(BEHAVIOUR_MISTAKES)]
    assert_reports_each_once(
        check, devices, [complaint for _, complaint in BEHAVIOUR_MISTAKES],
        "  - {address: 0x50-0x51, registers: [{name: shared, address: 0x7000, type: u8}]}\n")


@pytest.mark.parametrize("content, complaint", [
    ("version: 2\nplant: []", "upgrade ttgate"),
    ("devices:", "no device"),
    ("devices: [" + "{address: 0x01-0x7F, faults: {duplicate: true}}," * 2 + "]", "256 devices"),
    ("devices: [{address: 0x01-0x7F, registers: ["
     + "".join(f"{{address: {0x7000 + i:#x}, type: u8}}," for i in range(200)) + "]}]",
     "20000 registers"),
], ids=["version", "empty", "devices", "registers"])
def test_limits(check, content, complaint):
    result = check(content)
    assert result.returncode == 2 and result.stderr.count(complaint) == 1, result.stderr


def test_the_manuals_example_is_right(check):
    example = re.search(r"```yaml\n(.*?)```", (ROOT / "docs/simulator.md").read_text("utf-8"), re.S)
    result = check(example[1])
    assert (result.returncode, result.stderr) == (0, "")
    assert "device 0x35" in result.stdout

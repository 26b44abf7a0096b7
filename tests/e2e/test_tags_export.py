"""`ttgate tags export --dbc`, as canmatrix reads it."""
import io
import re
import struct

import canmatrix
import canmatrix.formats.dbc
import pytest

from rig.check import write
from rig.frames import message
from rig.gateway import ROOT, ttgate

HEADER = "name,device,address,type,byte_order,access,scale,offset,unit,labels,description\n"


def read_dbc(text):
    matrix = canmatrix.formats.dbc.load(io.BytesIO(text.encode()), dbcImportEncoding="utf-8")
    # canmatrix passes over a line that it cannot read.
    assert len(matrix.frames) == text.count("\nBO_ ")
    assert sum(len(frame.signals) for frame in matrix.frames) == text.count("\n SG_ ")
    return matrix


@pytest.fixture
def export(tmp_path):
    def run(rows, *flags, log=None):
        write(tmp_path / "t.csv", HEADER + rows)
        if log:
            flags += "--log", "-"
        result = ttgate("tags", "export", "--dbc", tmp_path / "t.csv", *flags,
                        stdin="".join(f"(1.0) can0 {frame}\n" for frame in log or []))
        assert result.returncode == 0, result.stderr
        return read_dbc(result.stdout), result.stderr
    return run


def layout(matrix, frame):
    return matrix.frame_by_id(canmatrix.ArbitrationId(frame.id, extended=True))


def decode(matrix, *fields, **options):
    frame = message(*fields, **options)
    return {name: signal.signal.values.get(signal.raw_value, float(signal.phys_value))
            for name, signal in layout(matrix, frame).decode(frame.data).items()}


def test_every_number_type_in_both_byte_orders(export):
    types = {"u8": ("B", 200), "i8": ("b", -2), "u16": ("H", 0xFE01), "i16": ("h", -300),
             "u32": ("I", 0xFE010203), "i32": ("i", -70000), "u64": ("Q", 2**63 + 2**12),
             "i64": ("q", -2**40), "f32": ("f", -1.5), "f64": ("d", 1e-300)}
    cases = [(f"{name}_{order}", name, order, struct.pack(mark + code, value), value)
             for name, (code, value) in types.items()
             for order, mark in (("little", "<"), ("big", ">"))]
    matrix, notes = export("".join(f"{case[0]},0x35,{0x8000 + 16 * n:#x},{case[1]},{case[2]}\n"
                                   for n, case in enumerate(cases)))
    assert (len(matrix.frames), notes) == (len(cases), "")
    for n, (name, _, _, data, value) in enumerate(cases):
        assert decode(matrix, 0x8000 + 16 * n, 0x35, 0x1E, data) == {name: value}


def test_neighbours_bits_scaling_and_labels(export):
    matrix, _ = export('level,,0x1400,u16,,,0.1,,%,,"a ""tank""; 5\\"\n'
                       "heat,,0x1402,i16,big,,0.01,-40,°C\n"
                       "run,,0x1404.3,bool,,,,,,0=停|1=running\n"
                       "mode,,0x1405,i8,,,,,,-1=back\n"
                       "apart,,0x1407,u8\n")
    for producer in 0x06, 0x35:
        assert decode(matrix, 0x1400, producer, 0x19, "DC02FF9C08FF") == {
            "level": 73.2, "heat": -41, "run": "running", "mode": "back"}
    assert decode(matrix, 0x1404, 0x35, 0x19, "F700") == {"run": "停", "mode": 0}
    level, heat = layout(matrix, message(0x1400, 0x35, 0x19)).signals[:2]
    assert (level.comment, float(level.max), heat.unit) == ("a 'tank', 5/", 6553.5, "°C")


def test_which_identifiers_are_described(export):
    matrix, _ = export("a,,0x1400,u8\nb,0x35,0x7000,u8\nc,0x35,0x8100,u8,,rw\n",
                       "--producer", "0x20", "--root-protocol", "A000")
    expected = [(0x1400, 0x20, 0x19), (0x7000, 0x35, 0x19),
                *((0x8100, 0x35, function) for function in (0x0D, 0x1C, 0x1D, 0x1E))]
    assert {frame.arbitration_id.id for frame in matrix.frames} == {
        message(*fields, old_root=True).id for fields in expected}


def test_a_log_adds_the_identifiers_and_lengths_that_it_has(export):
    seen = [(0x13FF, 0x21, 0x17, "000100FF"), (0x1400, 0x21, 0x19, "0200"),
            (0x0A02, 0x01, 0x19, "102700000102E803")]
    matrix, notes = export("a,,0x1400,u16\nb,,0x1402,u16\n", log=[
        *(message(*fields) for fields in seen), message(0x1400, 0x22, 0x19, "0300", urgent=True),
        message(0x1400, 0x00, 0x09, "02"), message(0x2000, 0x21, 0x19, "00")])
    assert [decode(matrix, *fields) for fields in seen] == [{"a": 1}, {"a": 2}, {
        "heartbeat_time": 1, "heartbeat_rx_errors": 1, "heartbeat_tx_errors": 2,
        "heartbeat_period": 1000}]
    assert decode(matrix, 0x1400, 0x22, 0x19, "0300", urgent=True) == {"a": 3}
    assert len(matrix.frames) == 4 and "lacks 1 of the tags" in notes


def test_what_dbc_cannot_hold_is_split_or_left_out_aloud(export):
    matrix, notes = export("flow,0x35,0x7200,u32,CDAB\nword,0x35,0x7204,u16,CDAB\n"
                           "id,0x35,0x8100,string[10]\n"
                           "status,0x35,0x7000,u8\nready,0x35,0x7000.1,bool\n")
    assert decode(matrix, 0x7200, 0x35, 0x19, "CCDDAABB0102") == {
        "flow_0": 0xCCDD, "flow_2": 0xAABB, "word": 0x0102}
    assert decode(matrix, 0x8108, 0x35, 0x1E, b"AB") == {"id_8": 65, "id_9": 66}
    assert decode(matrix, 0x7000, 0x35, 0x19, "02") == {"ready": 1}
    assert '"flow" becomes raw words' in notes and '"status" is left out' in notes


def test_fd_messages_have_legal_lengths(export):
    matrix, _ = export("".join(f"t{n},0x35,{0x7200 + 2 * n:#x},u16\n" for n in range(7)), "--fd")
    assert [frame.size for frame in matrix.frames] == [12, 12, 8, 8, 6, 4, 2]
    assert [frame.is_fd for frame in matrix.frames] == [True] * 2 + [False] * 5
    assert decode(matrix, 0x7202, 0x35, 0x19, bytes(10) + b"\7\0")["t6"] == 7


def test_names_become_legal_and_stay_distinct(export):
    names = ["液位", "tag_35_7000", "a b", "a-b", "1st", "SG_", "x" * 200, "heartbeat_time"]
    matrix, _ = export("".join(f"{name},0x35,{0x7000 + n:#x},u8\n" for n, name in enumerate(names)))
    signals = layout(matrix, message(0x7000, 0x35, 0x19)).signals
    assert [signal.comment or signal.name for signal in signals] == names
    assert len({signal.name for signal in signals}) == len(names)
    assert all(re.fullmatch(r"[A-Za-z]\w{2,30}[^_]", signal.name, re.A) for signal in signals)


def test_a_configuration_gives_the_bus_and_its_settings(tmp_path):
    write(tmp_path / "t.csv", "name,address,type\na,0x1400,u16")
    write(tmp_path / "a.yaml", "buses: [{port: can0}, {port: can1, tags: t.csv, byte_order: big,"
                               " produce_function: 0x17}]")
    command = "tags", "export", "--dbc", "-c", tmp_path / "a.yaml"
    assert decode(read_dbc(ttgate(*command, "--bus", "can1").stdout),
                  0x1400, 0x35, 0x17, "0102") == {"a": 0x0102}
    assert "one of: can0 can1" in ttgate(*command).stderr
    assert "can0 has no tags" in ttgate(*command, "--bus", "can0").stderr


def test_too_many_messages_are_refused():
    rows = "".join(f"t{n},,{0x1000 + n:#x},u8\n" for n in range(1100))
    result = ttgate("tags", "export", "--dbc", "/dev/stdin", stdin=HEADER + rows)
    assert (result.returncode, result.stdout) == (1, "") and "--producer" in result.stderr


@pytest.mark.parametrize("arguments, words", [
    ("", "suggest or export"), ("export line1.csv", "--dbc"), ("export --dbc", "either"),
    ("export --dbc absent.csv", "cannot be read"), ("export --dbc ttgate.yaml", "no header"),
    ("export --dbc line1.csv --producer 35", "0x35 or 0x23"),
    ("export --dbc -c ttgate.yaml --fd", "the bus's settings apply"),
])
def test_bad_usage(arguments, words):
    result = ttgate("tags", *arguments.split(), cwd=ROOT / "config/examples")
    assert (result.returncode, result.stdout) == (2, "") and words in result.stderr

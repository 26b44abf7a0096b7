"""Tag files as people save them, through `ttgate check`."""
import io
import re
import zipfile

import pytest

from rig.check import assert_findings, refused, understood, write
from rig.gateway import ROOT, ttgate

CLEAN = """name,device,address,type,scale,unit,access,max,labels
液位,,0x1400,u16,0.1,°C,r,1.125,
pump,0x35,0x7400.3,bool,,,rw,,0=off|1=on
flow,0x35,0x7200,f32,,,r,1500,
"""
TAGS = [
    {"name": "液位", "address": 0x1400, "type": "u16", "access": "r", "byte_order": "little",
     "scale": 0.1, "max": 1.125, "unit": "°C"},
    {"name": "pump", "device": 0x35, "address": 0x7400, "bit": 3, "type": "bool", "access": "rw",
     "byte_order": "little", "labels": {0: "off", 1: "on"}},
    {"name": "flow", "device": 0x35, "address": 0x7200, "type": "f32", "access": "r",
     "byte_order": "little", "max": 1500},
]
HEADER, ROWS = CLEAN.split("\n", 1)
CHINESE = "名称,设备地址,地址（十六进制）,数据类型,系数,单位,读写,最大值,枚举\n" + ROWS
SHORT = "name,address,type,unit\n"


@pytest.fixture
def check(tmp_path):
    def run(judge, content, keys=""):
        write(tmp_path / "t.csv", content)
        write(tmp_path / "a.yaml", "buses: [{port: can0, tags: t.csv, %s}]" % keys)
        return judge("-c", "a.yaml", cwd=tmp_path)
    return run


@pytest.fixture
def tags(check):
    def read(content, keys=""):
        config, warnings = check(understood, content, keys)
        return config["buses"][0].get("tags", []), warnings
    return read


def each_cell(change):
    return "".join(",".join(map(change, row.split(","))) + "\n" for row in CLEAN.splitlines())


SAVED_AS = {
    "clean": CLEAN,
    "mark and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "GBK with Chinese headings": CHINESE.replace(",r,", ",只读,").encode("gbk"),
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace("0.1", "0,1").replace(
        "1.125", "1,125").replace("1500", "1.500,0"),
    "quoted decimal commas": CLEAN.replace("0.1", '"0,1"').replace("1.125", '"1,125"'),
    "all quoted": each_cell(lambda cell: f'"{cell}"'),
    "padded": each_cell(lambda cell: f" \u00A0{cell}\u3000\t"),
    "title and empty rows": "Line 1; tags,,\nName,Plant\n\n" + CLEAN.replace("\n", "\n,,,\n\n"),
    "comments": '# ttgate tags 1,,\n# 5" pipe,"open\n' + CLEAN + '"# a, b",,\n#old,,0x1000,u8\n',
    "header again": CLEAN.replace("pump", HEADER + "\npump"),
    "aliases": "Tag Name,NODE,Address (hex),Data_Type,Factor,Units,R/W,Maximum,Enum\n" + ROWS,
    "other spellings": CLEAN.replace("u16", "WORD").replace("f32", "Real").replace(
        "0x1400", "1400H").replace("rw", "R/W").replace("|", " ; ").replace("f32,,", "f32,-,"),
    "full width": CLEAN.replace("0x7400.3", "０ｘ７４００．３").replace("=", "＝").replace("|", "；"),
    "forced to text": CLEAN.replace("0x1400", '="0x1400"').replace("0x7200", "'0x7200"),
    "a column for the bit": "bit," + CLEAN.replace("\n", "\n,").replace(",pump", "3,pump").replace(
        "7400.3", "7400"),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_each_form_gives_the_same_tags(tags, form):
    assert tags(SAVED_AS[form]) == (TAGS, [])


def test_extra_columns_and_headings_are_skipped_aloud(tags):
    found, warnings = tags("#," + HEADER + ",ofset\n,Tanks\n" + re.sub("(?m)^(?=.)", "1,", ROWS))
    assert found == TAGS
    assert_findings(warnings, "t.csv", [(1, '"#" is ignored'), (1, 'did you mean "offset"?'),
                                        (2, '"Tanks" has no address')])


def test_a_description_that_passes_for_a_comment_is_skipped_aloud(tags):
    found, warnings = tags("description,name,address,type\n# Pumps, left\n"
                           "# of starts,starts,0x1400,u16\nSpeed,speed,0x1402,u16\n")
    assert [tag["name"] for tag in found] == ["speed"]
    assert_findings(warnings, "t.csv", [(3, '"starts" is skipped')])
    assert tags("name,address,type\n#starts,0x1400,u16\nspeed,0x1402,u16\n")[1] == []


def test_the_other_columns(tags):
    [tag, text], _ = tags("name,address,type,offset,min,deadband,poll_ms,byte_order,description\n"
                          'a,0x1400,i32,\u221240,-5,1E-02,500 ms,CDAB,"two\nlines, 5"""\n'
                          'b,0x1500,string[256],,,,,,5" pipe', "byte_order: big")
    assert tag == {"name": "a", "address": 0x1400, "type": "i32", "access": "r", "offset": -40,
                   "min": -5, "deadband": 0.01, "poll_ms": 500, "byte_order": "big_swapped",
                   "description": 'two lines, 5"'}
    assert (text["byte_order"], text["description"]) == ("big", '5" pipe')


@pytest.mark.parametrize("unit, encoding", [
    ("°C", "windows-1252"), ("摄氏度", "gbk"), ("状态", "gbk"), ("бара", "windows-1251")])
def test_bytes_that_fit_two_encodings_need_the_setting(check, tags, unit, encoding):
    content = (SHORT + f"a,0x1000,u8,{unit}\n").encode(encoding)
    assert_findings(check(refused, content), "t.csv", [(2, "set tags_encoding")])
    [tag], warnings = tags(content, f"tags_encoding: {encoding}")
    assert (tag["unit"], warnings) == (unit, [])


@pytest.mark.parametrize("unit", ["°C", "m³", "μm", "kΩ", "Größe", "градус", "℃"])
def test_ordinary_utf8_is_not_doubted(tags, unit):
    [tag], warnings = tags(SHORT + f"a,0x1000,u8,{unit}\n")
    assert (tag["unit"], warnings) == (unit, [])


def test_bytes_that_fit_one_code_page_are_read_with_a_warning(tags):
    [tag], [warning] = tags((SHORT + "a,0x1000,u8,m³\n").encode("windows-1252"))
    assert tag["unit"] == "m³" and "read as windows-1252" in warning


def test_a_setting_that_outlived_its_file(tags):
    assert tags(CLEAN.encode("utf-8-sig"), "tags_encoding: gbk") == (TAGS, [])
    _, [warning] = tags(SHORT + "a,0x1000,u8,°C\n", "tags_encoding: windows-1252")
    assert "looks like UTF-8" in warning


def workbook():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
    return content.getvalue()


WRONG_FILES = {
    "xlsx": (workbook(), 'Save As > "CSV UTF-8"'),
    "xls": (bytes.fromhex("D0CF11E0A1B11AE1") + bytes(504), "workbook"),
    "empty": ("", "no header"),
    "no header": (ROWS, "no header"),
    "a missing column": ("title\nname;type\n", ':2: the header has no column "address"'),
    "a column twice": ("name,address,type,Type\n", "both give the type"),
    "newer": ("# ttgate tags 2\n" + CLEAN, "upgrade ttgate"),
    "a stray byte": (CLEAN.encode() + b"caf\xE9,,0x1000,u8\n", ":5: this line has"),
    "a NUL": (SHORT + "a\0,0x1000,u8\n", ":2: this line has a NUL"),
    "an open quote": (SHORT + 'a,0x1000,u8,"m\nb,0x1001,u8,m\n', ":2: a quote opens"),
    "a quote that swallows": (SHORT + 'a,0x1000,u8,"m\nb,0x1001,u8,"m"\n', ":2: a quote opens"),
    "no proven mark": ("name;address;type;max\na;0x1000;u8;1.500\n", "write 1.5000 or 1500"),
    "a long row": (SHORT + "a" * 40000, "32 KiB"),
    "a wide row": (SHORT + "a," * 300, "256 columns"),
}


@pytest.mark.parametrize("kind", WRONG_FILES)
def test_a_wrong_file_gets_one_message(check, kind):
    content, words = WRONG_FILES[kind]
    [error] = check(refused, content)
    assert words in error


WRONG_ROWS = [
    ("a,,1400,u8", 'address "1400" could be hex or decimal; write 0x1400 or 0x0578'),
    ("a,,0x1000,u8", '"a" is already on line 2'),
    ("b,,1.00E+05,u8", "turned it into a number"),
    ("c,,100000,u8", "If a spreadsheet made it a number"),
    ("d,,1-Dec,u8", "turned it into a date"),
    ("e,,2026/1/4,u8", "turned it into a date"),
    ("f,,1月4日,u8", "turned it into a date"),
    ("g,,0x0A01,u16", "system heartbeat"),
    ("h,,0x1DFF,u16", "0x1E00 is in a reserved layer"),
    ("i,0x35,0xA000,u8", "reserved layer"),
    ("j,,0x6FFF,u16", "past the end of system space"),
    ("k,0x35,0xFC00,u8", "forbids"),
    ("l,0x35,0xFBF8,bytes[9]", "forbids"),
    ("m,0x35,0xF007,u16,rw", "0xF008"),
    ("n,0x60,0x7000,u8", "a group"),
    ("o,0x00,0x7000,u8", "broadcast"),
    ("p,35,0x7000,u8", "0x35 or 0x23"),
    ("q,0x35,0x1000,u8", "leave device empty"),
    ("r,,0x7000,u8", "column device"),
    ("s,,0x1000.8,bool", "from 0 to 7"),
    ("t,,0x1000.1,u8", "only a bool"),
    ("u,,0x1000,u24", "unknown"),
    ("v,,0x1000,string[257]", "at most 256"),
    ("w,,0x1000,u8,w", "r or rw"),
    ("x,,0x1000,u8,,0", "scale of 0"),
    ("y,,0x1000,bool,,2", "for numbers"),
    ("z,,0x1000,u8,,,5,4", "above max"),
    ('A,,0x1000,u8,,,,"1,500"', "thousands"),
    ("B,,0x1000,u8,,,,,0.5", "whole milliseconds"),
    ("C,,0x1000,u8,,,,,,256=big", "cannot hold"),
    ("D,,0x1000,u8,,,,,,1=a|0x1=b", "twice"),
    ("E,,0x1000,u8,,,,,,0=a|1=a", "two values"),
    ('F,,0x1000,u8,,,,,,"0=off,1=on"', "with | before"),
    ("F2,,0x1000,u8,,,,,,0：停止，1：运行", "with | before"),
    ("F3,,0x1000,u8,,,,,,0:off 1:on", "with | before"),
    ("G,,0x1000,f32,,,,,,0=a", "whole numbers"),
    ("H,,0x1000,u8,,,,,,,surplus", "more cells"),
    ("I;;0x1000;u8", "all one cell"),
    ("J,,0x1000,", "type is empty"),
    (",,0x1000,u8", "name is empty"),
    ("a/b,,0x1000,u8", "MQTT topics"),
    ("#1 pump,,0x1000,u8", "MQTT topics"),
    *((f"{error},,0x1000,u8", "MQTT topics")
      for error in ("#REF!", "#NUM!", "#BEZUG!", "#¿NOMBRE?", "#DIV/0!", "#N/A", "#NV")),
    ("..,,0x1000,u8", "URL"),
    ("a\x1B[0m,,0x1000,u8", '"a?[0m" holds'),
    ("名" * 67 + ",,0x1000,u8", "shorten it to 200"),
]


def test_every_mistake_is_reported_in_one_run(check):
    header = "name,device,address,type,access,scale,min,max,poll_ms,labels\n"
    errors = check(refused, header + "\n".join(row for row, _ in WRONG_ROWS))
    assert_findings(errors, "t.csv", [(n, words) for n, (_, words) in enumerate(WRONG_ROWS, 2)])


def test_lines_are_counted_through_quotes_comments_and_blanks(check):
    errors = check(refused, 'name,address,type,description\r\na,0x1000,u8,"x\r\n\r\ny"\r\n\r\n'
                            "# note\r\nb,0x1000,u9\r\n")
    assert_findings(errors, "t.csv", [(7, "u9")])


def test_the_rules_follow_the_bus(check, tags):
    content = "name,device,address,type\na,,0x0A02,u8\nb,0x60,0x7000,u8\nc,0x35,0xFBF8,bytes[12]"
    assert len(check(refused, content)) == 3
    assert len(tags(content, "root_protocol: A000, groups: [0x50], fd: true")[0]) == 3


def test_tags_that_cannot_work_on_this_bus_are_warned_of(tags):
    content = "name,address,type,access,poll_ms\na,0x2001,u16,rw\nb,0x2002,u16,rw\nc,0x1000,u8,r,50"
    writable = "writable: [0x2002, 0x2000-0x2001]"
    assert_findings(tags(content, f"access: listen, {writable}")[1], "t.csv",
                    [(3, "outside the bus's writable"), (4, "never polled")])
    assert_findings(tags(content, "access: write")[1], "t.csv",
                    [(2, "an address"), (3, "an address")])


def many(count, cells="r"):
    return "name,address,type,access\n" + "".join(f"t{n},0x1000,u8,{cells}\n" for n in range(count))


def test_warnings_do_not_crowd_out_an_error(check):
    assert_findings(check(refused, many(2000, "rw") + "t0,0x1000,u8"), "t.csv", [(2002, "line 2;")])


def test_100000_tags_load(check):
    result = check(lambda *arguments, **options: ttgate("check", *arguments, **options),
                   many(100000))
    assert result.returncode == 0 and "100000 tags" in result.stdout


def test_past_the_limits(check):
    assert_findings(check(refused, many(200001)), "t.csv", [(200002, "more than 200000 tags")])
    assert_findings(check(refused, bytes(32 * 2**20 + 1)), "a.yaml", [(1, "limit of 32768 KiB")])


def test_the_manuals_example_loads(tags):
    manual = (ROOT / "docs/tag-files.md").read_text()
    found, warnings = tags(re.search("```csv\n(.*?)```", manual, re.S)[1])
    assert (len(found), warnings) == (4, [])

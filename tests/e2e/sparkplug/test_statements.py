"""The table of the specification's normative statements, and what the docs say of it."""
import collections
import csv
import re
from pathlib import Path

from rig.gateway import ROOT

HERE = Path(__file__).parent
ROWS = list(csv.DictReader(line for line in (HERE / "statements.csv").read_text().splitlines()
                           if not line.startswith("#")))


def test_each_statement_has_one_verdict_and_each_named_test_exists():
    assert len({row["identifier"] for row in ROWS}) == len(ROWS) == 299
    for row in ROWS:
        assert row["verdict"] in ("shown", "differs", "unused", "other") and row["evidence"], row
        if row["verdict"] == "shown":
            file, test = row["evidence"].split("::")
            assert f"\ndef {test}(" in (HERE / file).read_text(), row


def test_the_docs_give_the_counts():
    page = (ROOT / "docs/sparkplug.md").read_text()
    stated = {verdict: int(count)
              for count, verdict in re.findall(r"^\| (\d+) \| `(\w+)`", page, re.MULTILINE)}
    assert stated == collections.Counter(row["verdict"] for row in ROWS)
    assert f"{len(ROWS)} normative statements" in page

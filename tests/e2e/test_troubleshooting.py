"""docs/troubleshooting.md quotes what the gateway really says."""
import re

from rig.gateway import ROOT


def test_every_quoted_message_is_in_the_source():
    source = "".join(path.read_text() for floor in ("protocol", "config", "bridges", "gateway")
                     for path in (ROOT / floor).rglob("*.c"))
    joined = re.sub(r'"\s+"', "", source)
    symptoms = re.findall(r"^\| (.*?) \|", (ROOT / "docs/troubleshooting.md").read_text(), re.M)
    quotes = [quote for symptom in symptoms for quote in re.findall("`(.*?)`", symptom)
              if " " in quote]
    assert len(quotes) > 40
    assert [quote for quote in quotes if quote not in joined] == []

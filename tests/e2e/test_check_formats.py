"""Files of each released format still mean what they meant. Later versions may add keys."""
import pytest
import yaml

from rig.check import understood
from rig.gateway import ROOT


def without_additions(now, then):
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: without_additions(now[key], then[key]) for key in then if key in now}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(without_additions, now, then))
    return now


@pytest.mark.parametrize("version", [1])
def test_a_stored_configuration_and_tag_file(version):
    folder = ROOT / f"tests/e2e/samples/format-{version}"
    then = yaml.safe_load((folder / "understood.yaml").read_text())
    now, warnings = understood("-c", "ttgate.yaml", cwd=folder)
    assert (without_additions(now, then), warnings) == (then, [])

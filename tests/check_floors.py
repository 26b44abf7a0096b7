#!/usr/bin/python3
"""Fails if an include of the given C files points up a floor, or from one bridge to another."""
import re
import sys
from pathlib import Path

FLOORS = ["protocol", "config", "bridges", "gateway"]


def is_allowed(source, target):
    if source[0] not in FLOORS:
        return True
    if target[0] not in FLOORS:
        return False
    if source[0] == target[0] == "bridges":
        return target[1] in (source[1], "common")
    if source[0] == target[0] == "protocol":
        return target[1] in (source[1], "wire")
    return FLOORS.index(target[0]) <= FLOORS.index(source[0])


mistakes = [f"{path}: may not include {target}"
            for path in map(Path, sys.argv[1:])
            for target in re.findall(r'^#include "(\w+/.*)"', path.read_text(), re.MULTILINE)
            if not is_allowed(path.parts, Path(target).parts)]
sys.exit("\n".join(mistakes) or None)

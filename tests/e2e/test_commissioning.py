"""Runs the commands of docs/commissioning.md in one shell, and checks the output that it shows."""
import contextlib
import os
import re
import signal
import subprocess
import threading
from pathlib import Path

import pytest

from rig.device import RUNNING, Device
from rig.gateway import ROOT, TTGATE
from rig.ports import free_port
from rig.waiting import PATIENCE

GUIDE = (ROOT / "docs/commissioning.md").read_text()


def steps():
    """Each command, with the lines that stand below it."""
    for block in re.findall(r"^```console\n(.*?)^```", GUIDE, re.M | re.S):
        for command, shown in re.findall(r"^\$ (.*\n(?:> .*\n)*)((?:[^$].*\n)*)", block, re.M):
            yield command.replace("\n> ", "\n"), shown


class Pump(Device):
    """Limits its ramp as one 16-bit value."""

    def _answer(self, frame, function, data):
        if (frame.address, function) == (0x8100, 0x1D):
            data = min(int.from_bytes(data, "little"), 3000).to_bytes(2, "little")
            self.store(0x8100, data)
        super()._answer(frame, function, data)


@pytest.fixture
def played(wire, cleanup):
    def product(name):
        return name.ljust(6, b"\0") + b"\1\0"

    Device(wire, 0x01, product=product(b"HBEAT"))
    tank = Device(wire, 0x20, {0x1400: "6C02"}, product=product(b"TANK"))
    Device(wire, 0x30, product=product(b"VALVE"))
    pump = Pump(wire, 0x35, {0x7400: "01", 0x7600: "DC05", 0x8100: "F401", 0xF009: [RUNNING],
                             0x8110: b"P-101".ljust(12, b"\0")}, product=product(b"PUMP"))
    pump.protected.add(0x7400)
    pump.live.update([0x8100, 0x8101])
    ended = threading.Event()

    def fill():
        while not ended.wait(0.05):
            tank.upload(0x1400, [(tank.registers[0x1400] + 1) % 256, 2])

    thread = threading.Thread(target=fill)
    thread.start()
    cleanup.callback(thread.join)
    cleanup.callback(ended.set)
    return wire.url


@pytest.fixture
def simulated():
    return re.search(r"export PORT=(\S+)", GUIDE)[1]


@pytest.mark.parametrize("plant", ["played", "simulated"])
def test_the_guide(plant, request, tmp_path):
    guide = list(steps())
    assert len(guide) == len(re.findall(r"^\$ ", GUIDE, re.M)) > 30
    script = "".join(f"{{ {command}}} > {index}.out 2>&1; echo $? > {index}.status\n"
                     for index, (command, _) in enumerate(guide))
    # The guide's 250 ms are for devices, not for a loaded test machine.
    script = script.replace("    bitrate:", "    timeout_ms: 700\n    bitrate:")
    listen = f"127.0.0.1:{free_port()}"
    shell = subprocess.Popen(["bash", "-c", script], cwd=tmp_path, start_new_session=True, env={
        **os.environ, "PATH": f"{Path(TTGATE).parent}:{os.environ['PATH']}", "no_proxy": "*",
        "PORT": request.getfixturevalue(plant), "TTGATE_HTTP": listen,
        "TTGATE_URL": f"http://{listen}"})
    try:
        shell.wait(4 * PATIENCE)
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGKILL)

    for index, (command, shown) in enumerate(guide):
        output = (tmp_path / f"{index}.out").read_text()
        fails = re.search(r"^ttgate \w+: ", shown, re.M) is not None
        assert int((tmp_path / f"{index}.status").read_text()) == fails, command + output
        assert output.endswith(shown) and "Sanitizer" not in output, command + output

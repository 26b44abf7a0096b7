"""The demo plant, the `sim:` port, and scripts/demo."""
import contextlib
import json
import os
import re
import shlex
import signal
import socket
import subprocess

import pytest

from rig.gateway import ROOT, TTGATE, ttgate
from rig.ports import accepts_connections, free_port
from rig.waiting import PATIENCE, wait_until

SCRIPT = ROOT / "scripts/demo"


@pytest.fixture
def start_demo(new_gateway, tmp_path, monkeypatch):
    def start(*flags):
        monkeypatch.chdir(tmp_path)
        gateway = new_gateway()
        return gateway.start("demo", "--http", f"127.0.0.1:{gateway.port}", *flags)
    return start


def test_every_tag_gets_a_value_and_commands_move_the_plant(start_demo, broker):
    watcher = broker.subscribe(prefix="ttcanopen/demo/")
    demo = start_demo("--mqtt", broker.url)
    for bus in ("process", "lift"):
        assert watcher.take(f"{bus}/status", link="up")["simulated"]
        watcher.take(f"{bus}/heartbeat", alive=True)
        rows = (ROOT / f"config/examples/demo/{bus}.csv").read_text("utf-8").splitlines()[2:]
        for row in rows:
            watcher.take(f"{bus}/tag/{row.split(',')[0]}", quality="good")

    watcher.publish("process/tag/pump_set_point/set", "1600")
    watcher.take("process/tag/inflow", value=32)
    assert not re.search("warning|error", demo.log), demo.log


def test_the_manuals_commands_do_what_it_says(start_demo):
    demo = start_demo()
    commands = re.search(r"```sh\n(.*?)```", (ROOT / "docs/simulator.md").read_text("utf-8"), re.S)
    script = commands[1].replace("http://127.0.0.1:8080", demo.url)
    output = subprocess.run(["bash", "-ec", script], capture_output=True, text=True, check=True)

    assert '"clamped":true' in output.stdout and '"detail"' not in output.stdout
    demo.wait_for("buses/process/tags/outlet_opening", value=0)
    demo.wait_for("buses/process/tags/pump_speed", value=0)
    demo.put("buses/process/tags/pump_enable", {"value": True}).expect(502, error="0x0A")
    demo.wait_for("buses/lift/tags/tilted", value=True)


@pytest.mark.parametrize("flags", [["--bus", "sim:"], ["-c", "ttgate.yaml"]])
def test_the_demo_takes_no_other_bus(flags):
    result = ttgate("demo", *flags)
    assert result.returncode == 2 and "ttgate run" in result.stderr


def test_a_scenario_file_speaks_as_its_bus_does(start, tmp_path):
    (tmp_path / "plant.yaml").write_text("""
devices:
  - address: 0x35
    faults: {duplicate: true}
  - address: 0x36
    registers:
      - {address: 0x7200, type: u16, value: 0x1234}
      - {address: 0x8000, type: "bytes[4096]", value: AB}
""")
    gateway = start(bus={"port": "sim:plant.yaml", "byte_order": "big", "fd": True,
                         "root_protocol": "A000", "timeout_ms": 1000})
    gateway.wait_for("buses/line1", link="up", simulated=True)
    registers = "buses/line1/devices/0x36/registers"
    gateway.get(f"{registers}/0x7200?length=2").expect(200, data="1234")
    gateway.get(f"{registers}/0x8000?length=4096").expect(200, data="AB" + "00" * 4095)
    gateway.post("buses/line1/scan").expect(200, duplicates=["0x35"])


def run_script(cleanup, tmp_path, mqtt_port, http_port):
    environment = {**os.environ, "TTGATE": TTGATE, "TMPDIR": str(tmp_path),
                   "MQTT_PORT": str(mqtt_port), "HTTP_PORT": str(http_port)}
    # As a terminal starts it: in a process group of its own, and with Ctrl-C not ignored.
    process = subprocess.Popen(["env", "--default-signal=INT", SCRIPT], env=environment, text=True,
                               cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                               start_new_session=True)
    cleanup.callback(process.wait, PATIENCE)
    cleanup.callback(process.terminate)
    return process


def test_the_scripts_lines_work_and_ctrl_c_leaves_nothing(cleanup, tmp_path):
    ports = free_port(), free_port()
    process = run_script(cleanup, tmp_path, *ports)
    lines = []
    for line in process.stdout:
        lines += [shlex.split(line)] if line.startswith("  ") else []
        if "Ctrl-C" in line:
            break
    watch, read, write = lines

    def output(command):
        return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE).stdout
    assert output([*watch, "-C", "1"]).startswith("ttcanopen/demo/process/tag/")
    wait_until(lambda: json.loads(output(read)).get("quality") == "good", "the tank's level")
    assert json.loads(output(write))["confirmed"]

    os.killpg(process.pid, signal.SIGINT)
    _, log = process.communicate(timeout=PATIENCE)  # ends when no process holds the pipes
    assert process.returncode == 0 and "Sanitizer" not in log, log
    assert not any(map(accepts_connections, ports))
    assert list(tmp_path.iterdir()) == []


def test_the_script_leaves_a_port_that_is_in_use_alone(cleanup, tmp_path):
    taken = cleanup.enter_context(contextlib.closing(socket.create_server(("127.0.0.1", 0))))
    process = run_script(cleanup, tmp_path, taken.getsockname()[1], free_port())
    _, log = process.communicate(timeout=PATIENCE)
    assert process.returncode == 1 and "is in use; give MQTT_PORT another" in log

"""The programs in examples/, run as a user would."""
import json
import os
import signal
import subprocess
import threading
import urllib.request

import pytest

from rig.device import Device
from rig.gateway import ROOT
from rig.node_tools import node_tools_environment
from rig.ports import free_port
from rig.waiting import PATIENCE, Inbox

EXAMPLES = ROOT / "examples"
TOKEN = "example-0123456789abcdef"
TAGS = """name,device,address,type,scale,unit,access,max
tank_level,,0x1400,u16,0.1,%,r,
pump_set_point,0x35,0x7600,u16,,rpm,rw,3000
泵 speed?,0x35,0x7200,u16,,,r,
"""


@pytest.fixture
def pump(wire, tmp_path):
    (tmp_path / "tags.csv").write_text(TAGS, encoding="utf-8")
    return Device(wire, 0x35, {0x7600: "0000"})


@pytest.fixture
def env(start, pump):
    """The environment in which the scripts find a running gateway."""
    gateway = start(bus={"tags": "tags.csv"},
                    http={"tokens": [{"token": TOKEN, "access": "write"}]})
    return {**os.environ, "TTGATE_URL": gateway.url, "TTGATE_TOKEN": TOKEN, "no_proxy": "*"}


@pytest.fixture
def follow(cleanup):
    """Starts a program, and returns a function that waits for a line with the given text."""
    def launch(command, env):
        process = cleanup.enter_context(subprocess.Popen(
            command, env=env, stdout=subprocess.PIPE, encoding="utf-8", start_new_session=True))
        lines = Inbox()
        reader = threading.Thread(target=lambda: [lines.put(line) for line in process.stdout])
        reader.start()
        cleanup.callback(reader.join)
        cleanup.callback(os.killpg, process.pid, signal.SIGKILL)
        return lambda text: lines.take(lambda line: text in line, repr(text))
    return launch


def run(env, script, *arguments):
    return subprocess.run([EXAMPLES / script, *arguments], env=env, capture_output=True,
                          encoding="utf-8", timeout=PATIENCE)


def test_the_shell_script_reads_writes_and_follows(env, pump, follow):
    assert run(env, "tags.sh", "line1", "pump_set_point", "1200").returncode == 0
    assert pump.load(0x7600, 2) == (1200).to_bytes(2, "little")
    assert run(env, "tags.sh", "line1", "pump_set_point").stdout == "1200 rpm (good)\n"

    shows = follow([EXAMPLES / "tags.sh", "line1", "泵 speed?", "--follow"], env)
    shows("null (unknown)")
    pump.upload(0x7200, "0700")
    shows("7 (good)")


def test_the_python_script_writes_and_then_prints_events(env, pump, follow):
    shows = follow([EXAMPLES / "client.py", "line1", "pump_set_point", "1200"], env)
    shows("written:")
    assert pump.load(0x7600, 2) == (1200).to_bytes(2, "little")
    pump.upload(0x7200, "0700")
    shows("0x35 0x7200 0700 {'泵 speed?': 7}")


def test_the_scripts_say_why_they_failed(env, wire):
    stranger = {**env, "TTGATE_TOKEN": ""}
    for result, cause in [(run(env, "tags.sh", "line1", "pump_set_point", "4000"), "3000"),
                          (run(env, "client.py", "line1", "pump_set_point", "4000"), "3000"),
                          (run(stranger, "tags.sh", "line1", "tank_level", "--follow"), "token"),
                          (run(stranger, "client.py", "line1", "pump_set_point", "1"), "token")]:
        assert result.returncode != 0 and cause in result.stderr, result
    assert {frame.function for frame in wire.inbox.all} <= {0x09, 0x0E}, "only reads"


def test_the_node_red_flow_shows_a_tag_and_writes_one(start, broker, pump, follow, tmp_path):
    flow = json.loads((EXAMPLES / "node-red/flows.json").read_text())
    for node in flow:
        if node["type"] == "mqtt-broker":
            node["port"] = broker.port
        if node["type"] == "debug":
            node["console"] = True
    (tmp_path / "flows.json").write_text(json.dumps(flow))
    port = free_port()
    (tmp_path / "settings.js").write_text("module.exports = " + json.dumps(
        {"uiHost": "127.0.0.1", "uiPort": port, "flowFile": "flows.json",
         "telemetry": {"enabled": False}, "externalModules": {"palette": {"allowInstall": False}}}))
    shows = follow(["node-red", "--userDir", tmp_path, "--settings", tmp_path / "settings.js"],
                   node_tools_environment())

    gateway = start(id="demo", bus={"name": "process", "tags": "tags.csv"},
                    mqtt={"url": broker.url, "commands": True})
    pump.upload(0x1400, "ED03")
    shows("100.5 % (good)")

    button = urllib.request.Request(f"http://127.0.0.1:{port}/inject/ttgate-button", method="POST")
    urllib.request.build_opener(urllib.request.ProxyHandler({})).open(button).close()
    shows("status: 200")
    assert pump.load(0x7600, 2) == (1200).to_bytes(2, "little")

    gateway.kill()
    shows("100.5 % (stale)")

"""`cmake --install`, and the files that ship with the program. scripts/release-check does more."""
import re
import signal
import subprocess
from collections import defaultdict
from pathlib import Path

import pytest
import yaml

from rig.gateway import ROOT, TTGATE, ttgate
from rig.install import check_example, compiler_flags, output_of

MANUAL = ROOT / "debian/ttgate.1"


@pytest.fixture(scope="module")
def commands():
    return set(re.findall(r"^  ([a-z]+) ", ttgate("--help").stdout, re.M))


def test_the_installed_library_serves_an_example_outside_the_tree(tmp_path):
    build = tmp_path / "build"
    output_of("cmake", "-S", ROOT, "-B", build, "-DTTGATE_LIBRARY_ONLY=ON",
              "-DCMAKE_BUILD_TYPE=Debug")
    output_of("cmake", "--build", build)
    output_of("cmake", "--install", build, "--prefix", tmp_path / "first")
    prefix = (tmp_path / "first").rename(tmp_path / "moved")
    check_example(prefix, tmp_path)

    headers = prefix / "include/ttcanopen"
    output_of("cc", "-std=c11", "-fsyntax-only", "-x", "c", compiler_flags(prefix)[0],
              *headers.rglob("*.h"))
    promised = re.findall(r"^\| `(protocol/\S+\.h)`", (ROOT / "docs/library.md").read_text(), re.M)
    assert len(promised) > 10
    assert [name for name in promised if not (headers / name).exists()] == []


def test_the_installed_program_runs_the_demo_and_takes_its_example(tmp_path, cleanup):
    output_of("cmake", "--install", Path(TTGATE).parent, "--component", "gateway", "--prefix",
              tmp_path)
    program = tmp_path / "bin/ttgate"
    assert "line1" in output_of(program, "check", "-c", "share/ttgate/examples/ttgate.yaml",
                                cwd=tmp_path)
    demo = subprocess.Popen([program, "demo", "--http", "127.0.0.1:0"], cwd="/",
                            stderr=subprocess.PIPE, text=True)
    cleanup.enter_context(demo)
    cleanup.callback(demo.send_signal, signal.SIGTERM)
    assert any("is running as demo" in line for line in demo.stderr)


def options_in(text):
    return set(re.findall(r"--[a-z][a-z-]*", text))


def test_the_manual_page_is_sound_and_agrees_with_each_command_s_help(commands):
    result = subprocess.run(["man", "--warnings", "-l", MANUAL], capture_output=True, text=True,
                            env={"PATH": "/usr/bin", "MANWIDTH": "200"})
    assert (result.returncode, result.stderr) == (0, "")
    documented = defaultdict(set)
    for title, text in re.findall(r"^ {3}(\w+).*\n((?: {7}.*\n|\n)*)", result.stdout, re.M):
        documented[title] |= options_in(text)
    of_clients = documented.pop("Options")
    assert "run" in commands and set(documented) == commands

    documented["check"] |= documented["run"]
    for command in commands:
        usage = ttgate(command, "--help").stdout
        shared = of_clients if "--progress" in usage else set()
        assert documented[command] | shared == options_in(usage), command
        assert all(name in result.stdout for name in re.findall(r"TTGATE_\w+", usage)), command


def complete(*words):
    script = ('source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1));'
              '_ttgate "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}"')
    return set(output_of("bash", "-c", script, ROOT / "debian/ttgate.bash-completion", TTGATE,
                         *words).split())


def test_the_shell_completes_commands_options_and_their_words(commands):
    assert complete("") == commands | {"--help", "--version"}
    for command in commands:
        assert complete(command, "-") == options_in(ttgate(command, "--help").stdout) | {"--help"}
    assert complete("run", "--a") == {"--access", "--allow-anonymous"}
    assert complete("state", "0x35", "s") == {"stopped", "silent"}
    assert complete("groups", "0x35", "") == {"set", "add", "remove", "clear"}
    assert complete("read", "t") == {"tag", "tags"}
    assert complete("decode", "--byte-order", "b") == {"big", "big_swapped"}
    assert complete("run", "--access", "") == {"listen", "read", "write"}
    assert complete("tags", "s") == {"suggest"}
    assert complete("run", "-c", "") == set()  # left to the shell, which offers files


def test_the_package_has_the_program_s_version_and_build_dependencies():
    version = re.match(r"ttgate \((.*?)\)", (ROOT / "debian/changelog").read_text())[1]
    assert ttgate("--version").stdout == f"ttgate {version}\n"
    needed = re.sub("#.*", "", (ROOT / "scripts/packages/build.txt").read_text()).split()
    declared = re.findall(r"^ ([a-z][^\s,]+).*,$", (ROOT / "debian/control").read_text(), re.M)
    assert set(needed) - set(declared) == {"gcc", "libc6-dev", "make"}  # build-essential


@pytest.mark.parametrize("name", ["compose.yaml", "compose.demo.yaml"])
def test_compose_confines_every_service_and_publishes_on_loopback_only(name):
    for service in yaml.safe_load((ROOT / "docker" / name).read_text())["services"].values():
        assert service["read_only"] and service["cap_drop"] == ["ALL"] and "cap_add" not in service
        assert service["logging"]["options"]["max-size"]
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))

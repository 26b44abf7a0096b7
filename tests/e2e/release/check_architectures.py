"""ARM, big-endian and 2038, under qemu-user."""
import json
import os
import re
import subprocess

import pytest

from release.builds import build_in, builder, package, podman, run_in_guest
from release.main_job import TAGS, MainJob
from rig.install import output_of
from rig.waiting import PATIENCE

EMULATORS = {"arm64": "qemu-aarch64", "armhf": "qemu-arm"}


@pytest.fixture
def emulated(cleanup):
    """Gives the command that runs the packaged program on the distribution's libraries."""
    def unpack(architecture):
        folder = package(architecture).parent / "root"
        output_of("dpkg", "-x", package(architecture), folder)
        image = builder("packager", architecture)
        cleanup.callback(podman, "image", "unmount", image)
        return [EMULATORS[architecture], "-L", podman("image", "mount", image),
                folder / "usr/bin/ttgate"]
    return unpack


@pytest.mark.parametrize("architecture", EMULATORS)
def test_unit_tests_and_main_job(architecture, emulated, wire, broker, cleanup, tmp_path):
    command = emulated(architecture)
    job = MainJob(wire, broker)
    (tmp_path / "tags.csv").write_bytes(TAGS)
    gateway = subprocess.Popen([*command, "run"], cwd=tmp_path, env={
        **os.environ, **job.variables, "TTGATE_TAGS": "tags.csv", "TTGATE_STATE_DIR": "state"})
    cleanup.callback(gateway.kill)
    job.run()
    gateway.terminate()
    assert gateway.wait(PATIENCE) == 0


def test_the_protocol_big_endian():
    build_in(builder("big-endian"), "s390x", """
        cmake -B build -DTTGATE_LIBRARY_ONLY=ON -DTTGATE_TESTS=ON -DTTGATE_WERROR=ON \
            -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_C_COMPILER=s390x-linux-gnu-gcc \
            -DPKG_CONFIG_EXECUTABLE=/usr/bin/s390x-linux-gnu-pkg-config \
            -DCMAKE_CROSSCOMPILING_EMULATOR=qemu-s390x
        cmake --build build --parallel 2
        readelf -h build/protocol/libttcanopen.a | grep 'big endian'
        ctest --test-dir build --output-on-failure""")


def test_no_short_time_crosses_to_a_library_on_32_bits(emulated):
    """Debian 12's libraries have a time_t of 32 bits, and the gateway has one of 64."""
    _, _, root, program = emulated("armhf")
    imported = set(re.findall(r" U (\w+)", output_of("nm", "-D", program)))
    libc = set(re.findall(r" \w (\w+)", output_of(
        "nm", "-D", "--defined-only", f"{root}/usr/lib/arm-linux-gnueabihf/libc.so.6")))
    assert "__clock_gettime64" in imported
    assert {name for name in imported if {f"__{name}64", f"__{name}_time64"} & libc} == set()

    headers = output_of("sh", "-c", "cat uv.h mosquitto.h microhttpd.h sqlite3.h yaml.h csv.h "
                        "libsocketcan.h cjson/* gnutls/* openssl/* protobuf-c/*",
                        cwd=f"{root}/usr/include", errors="replace")
    declarations = re.sub(r"/\*.*?\*/", "", headers, flags=re.S).split(";")
    timed = {name for text in declarations if re.search(r"\b(time_t|timeval|timespec)\b", text)
             for name in re.findall(r"(\w+)\s*\(", text)}
    assert "X509_cmp_time" in timed
    assert timed & imported - libc == set()


def test_armhf_runs_across_2038_on_a_kernel_s_clock(emulated):
    lines = run_in_guest("across-2038", *emulated("armhf")).splitlines()
    print(*[line for line in lines if not line.startswith("{")], sep="\n")
    events = [json.loads(line) for line in lines if line.startswith("{")]
    assert [event["seq"] for event in events] == list(range(1, len(events) + 1))
    assert events[0]["ts"] < 2**31 * 1000 < events[-1]["ts"]
    assert any(re.match(r"2040-\S+ info stopping", line) for line in lines)
    assert any("undelivered messages are lost" in line for line in lines)

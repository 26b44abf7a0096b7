"""Containers, and what is built in them from a clone of the last commit. Each is made once."""
import contextlib
import functools
import os
import re
import shutil
import subprocess
import uuid
from pathlib import Path

from rig.gateway import ROOT
from rig.install import output_of

BASE = "localhost/ttgate-check-base"
OUTPUT = ROOT / "build/release"
COMPILER_CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "ttgate-release"
# These also suit a podman that is itself in a container or a small virtual machine.
BUILD_FLAGS = ["--isolation=chroot", "--network=host", "--pull=never", "--layers",
               "--format=docker", f"--build-arg=BASE={BASE}"]
RUN_FLAGS = ["--runtime=runc", "--pull=never", "--ulimit=nofile=1024:1024",
             "--ulimit=nproc=1024:1024"]


def podman(*arguments):
    return output_of("podman", *arguments).strip()


def fresh_folder(name):
    shutil.rmtree(OUTPUT / name, ignore_errors=True)
    (OUTPUT / name).mkdir(parents=True)
    return OUTPUT / name


@functools.cache
def source():
    output_of("git", "clone", "--quiet", ROOT.as_uri(), fresh_folder("source"))
    return OUTPUT / "source"


def clone(folder):
    """Of `source`, so that a commit during the run changes nothing."""
    output_of("git", "clone", "--quiet", source().as_uri(), folder)
    return folder


@functools.cache
def builder(target, architecture=""):
    name = f"localhost/ttgate-check-{target}-{architecture}".rstrip("-")
    podman("build", *BUILD_FLAGS, f"--build-arg=ARCH={architecture or 'none'}", "--target", target,
           "-t", name, "-f", source() / "tests/e2e/release/builder.Dockerfile", source() / "debian")
    return name


def build_in(image, name, script):
    """Runs the script in a clone, with no network. Returns the clone's parent, which has the log."""
    folder = fresh_folder(name)
    clone(folder / "source")
    COMPILER_CACHE.mkdir(parents=True, exist_ok=True)
    output = podman("run", *RUN_FLAGS, "--rm", "--network=none", "-v", f"{folder}:/build",
                    "-v", f"{COMPILER_CACHE}:/ccache", "-e", "CCACHE_DIR=/ccache",
                    "-e", "CMAKE_C_COMPILER_LAUNCHER=ccache", "-w", "/build/source", image,
                    "sh", "-ec", script)
    (folder / "build.log").write_text(output)
    warnings = re.findall(r"^(?!dpkg-architecture:).*warning:.*", output, re.M)
    assert not warnings, "\n".join(warnings)
    assert "100% tests passed" in output, f"no unit tests ran; see {folder}/build.log"
    return folder


@functools.cache
def package(architecture):
    """The package ttgate. Its build runs the unit tests, under qemu-user where it is foreign."""
    profile = "" if architecture == "amd64" else "-Pcross"
    folder = build_in(builder("packager", architecture), architecture,
                      f"dpkg-buildpackage -b --no-sign -a {architecture} {profile} 2>&1")
    return next(folder.glob("ttgate_*.deb"))


@functools.cache
def next_package():
    """A later version, whose example configuration has changed."""
    folder = fresh_folder("next")
    output_of("dpkg-deb", "--raw-extract", package("amd64"), folder / "tree")
    output_of("sed", "-i", "s/^Version: .*/&+1/", folder / "tree/DEBIAN/control")
    output_of("sed", "-i", "$a # changed", *folder.glob("tree/etc/ttgate/*"))
    output_of("dpkg-deb", "--build", folder / "tree", folder)
    return next(folder.glob("*.deb"))


class Container:
    def __init__(self, name):
        self.name = name

    def shell(self, script, *options):
        return podman("exec", "-e", "DEBIAN_FRONTEND=noninteractive", *options, self.name,
                      "sh", "-ec", script)

    @property
    def log(self):
        return subprocess.run(["podman", "logs", self.name], stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, text=True).stdout


@contextlib.contextmanager
def container(*arguments):
    name = f"ttgate-check-{uuid.uuid4().hex[:8]}"
    try:
        podman("run", *RUN_FLAGS, "--detach", "--name", name, *arguments)
        yield Container(name)
    finally:
        podman("rm", "--force", "--ignore", "--volumes", "--time=0", name)


def clean_root():
    """A minimal Debian that shares this machine's loopback, and has the packages in /packages."""
    return container("--network=host", "-v", f"{OUTPUT}:/packages:ro", BASE, "sleep", "infinity")


def in_clean_root(path):
    return f"/packages/{path.relative_to(OUTPUT)}"


def run_in_guest(script, *arguments):
    """Runs a script of this folder under Debian's own kernel."""
    return output_of(ROOT / "scripts/guest", Path(__file__).with_name(script), *arguments)

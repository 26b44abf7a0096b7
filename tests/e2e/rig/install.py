"""Uses an installed libttcanopen as its users would."""
import os
import shutil
import subprocess

from rig.frames import message
from rig.gateway import ROOT


def output_of(*command, env=None, **options):
    """Runs a command that must succeed."""
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True,
                            env={**os.environ, **(env or {})}, **options)
    assert result.returncode == 0, f"{command}:\n{result.stdout[-8000:]}{result.stderr[-8000:]}"
    return result.stdout


def compiler_flags(prefix):
    folder = next(prefix.rglob("ttcanopen.pc")).parent
    return output_of("pkg-config", "--cflags", "--libs", "ttcanopen",
                     env={"PKG_CONFIG_LIBDIR": str(folder)}).split()


def check_example(prefix, folder):
    """Builds a copy of examples/library with CMake and with pkg-config, and runs both."""
    source = shutil.copytree(ROOT / "examples/library", folder / "example")
    output_of("cmake", "-S", source, "-B", source / "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    output_of("cmake", "--build", source / "build")
    output_of("cc", "thermometer.c", "-o", "thermometer", *compiler_flags(prefix), cwd=source)

    for program in (source / "build/thermometer", source / "thermometer"):
        assert output_of(program).split()[-3:] == [
            str(message(0x7200, 0x35, 0x19, tenths.to_bytes(2, "little")))
            for tenths in (0, 215, 216)]

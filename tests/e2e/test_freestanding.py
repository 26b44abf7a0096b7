"""protocol/device is fit for firmware: it builds for a Cortex-M0 with no C library."""
import subprocess

from rig.gateway import ROOT


def test_the_node_needs_no_library_and_no_globals(tmp_path):
    sources = [path for part in ("wire", "device") for path in ROOT.glob(f"protocol/{part}/*.c")]
    subprocess.run(["clang", "--target=thumbv6m-none-eabi", "-std=c11", "-Os", "-ffreestanding",
                    "-nostdlibinc", "-Wall", "-Wextra", "-Wconversion", "-Werror", f"-I{ROOT}",
                    "-c", *sources], cwd=tmp_path, check=True)
    listing = subprocess.check_output(["nm", "--portability", *tmp_path.glob("*.o")], text=True)
    symbols = [line.split()[:2] for line in listing.splitlines() if not line.endswith(":")]
    defined = {name for name, kind in symbols if kind in "TR"}
    needed = {name for name, kind in symbols if kind == "U"} - defined

    assert "ttc_node_receive" in defined
    # The compiler's own routines: copying, division and floating point.
    assert {name for name in needed if not name.startswith("__aeabi_")} == set()
    assert [name for name, kind in symbols if kind in "BbCDd"] == []

"""The tools of package.json."""
import os
import subprocess

from rig.gateway import ROOT


def node_tools_environment():
    """Installs them if need be, and returns an environment that has them on its PATH."""
    subprocess.run([ROOT / "scripts/install-node-tools"], check=True)
    return {**os.environ, "PATH": f"{ROOT}/node_modules/.bin:{os.environ['PATH']}"}

"""Fixtures for tests on a kernel's CAN stack, on top of those of tests/e2e."""
import contextlib
import os
import runpy
from pathlib import Path

import pytest

pytest.register_assert_rewrite("links", "rig")

from links import Bystander, Node, add_link, ip, run  # noqa: E402

_e2e = runpy.run_path(str(Path(__file__).parents[1] / "e2e/conftest.py"))
cleanup, wire, new_wire, broker, new_broker, new_gateway, line1 = (
    _e2e[name] for name in "cleanup wire new_wire broker new_broker new_gateway line1".split())


def pytest_configure(config):
    config.addinivalue_line("markers", "controller: needs the guest's can0 and can1")


@pytest.fixture(scope="session", autouse=True)
def private_network():
    """These tests take links down and send on them, so they refuse a machine's own network."""
    if not os.environ.get("TTGATE_TEST_OWN_NETWORK"):
        pytest.exit("run these tests through scripts/test-kernel", returncode=2)


@pytest.fixture
def new_link(cleanup):
    """Adds a vcan interface, or a vxcan pair, and raises it."""
    def make(name, *options, **keywords):
        cleanup.callback(ip, "link", "del", name, check=False)
        add_link(name, *options, **keywords)
        return name
    return make


@pytest.fixture
def new_node(cleanup):
    return lambda name: cleanup.enter_context(contextlib.closing(Node(name)))


@pytest.fixture
def run_on(new_gateway, line1):
    """run_on("can0", bitrate=500000) runs a gateway with line1 on that interface."""
    def start(port, others=(), config=None, wait=True, **settings):
        gateway = new_gateway(buses=[line1(port=port, **settings), *others], **config or {}).start()
        if wait:
            gateway.wait_for("buses/line1", link="up")
        return gateway
    return start


@pytest.fixture
def controllers(cleanup):
    """can0 is down, as after boot. can1, the other end of its wire, is up."""
    assert os.environ.get("IN_GUEST"), "only the guest's controllers may be used"

    def reset():
        run("tc", "qdisc", "del", "dev", "can0", "root", check=False)
        ip("link", "set", "can0", "down")
        ip("link", "set", "can0", "type", "can", "bitrate", 125000, "restart-ms", 0,
           "listen-only", "off")
        ip("link", "set", "can1", "down")
    cleanup.callback(reset)
    ip("link", "set", "can1", "up", "type", "can", "bitrate", 500000)


@pytest.fixture
def bystander(new_link, cleanup):
    return cleanup.enter_context(contextlib.closing(Bystander(new_link("calm0"))))

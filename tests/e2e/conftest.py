"""Fixtures. Everything that one starts is stopped after the test, in reverse order."""
import contextlib

import pytest

pytest.register_assert_rewrite("rig")

from rig.broker import Broker  # noqa: E402
from rig.gateway import Gateway  # noqa: E402
from rig.ports import release_ports  # noqa: E402
from rig.wire import Wire  # noqa: E402

# Unless a test is about time, no timeout passes and no device is probed while it runs.
PATIENT_BUS = {"timeout_ms": 30000, "queue_timeout_ms": 60000, "device_timeout_ms": 600000}


@pytest.fixture
def cleanup():
    with contextlib.ExitStack() as stack:
        stack.callback(release_ports)
        yield stack


@pytest.fixture
def new_wire(cleanup):
    return lambda: cleanup.enter_context(contextlib.closing(Wire()))


@pytest.fixture
def wire(new_wire):
    return new_wire()


@pytest.fixture
def new_broker(cleanup, tmp_path):
    """Makes a broker that is not started yet."""
    def make(**options):
        broker = Broker(tmp_path, **options)
        cleanup.callback(broker.stop)
        return broker
    return make


@pytest.fixture
def broker(new_broker):
    return new_broker().start()


@pytest.fixture
def new_gateway(cleanup, tmp_path):
    """Makes a gateway that is not started yet, from the top-level keys of its configuration."""
    def make(env=None, **config):
        gateway = Gateway(tmp_path, config, env)
        cleanup.callback(lambda: gateway.log_path.exists() and print(gateway.log[-20000:]))
        cleanup.callback(gateway.stop)
        return gateway
    return make


@pytest.fixture
def line1(wire):
    """Makes the settings of a writable bus "line1" on `wire`. None removes a key."""
    def make(**settings):
        bus = {"name": "line1", "port": wire.url, "access": "write", **PATIENT_BUS, **settings}
        return {key: value for key, value in bus.items() if value is not None}
    return make


@pytest.fixture
def start(new_gateway, line1):
    """start(bus={...}, mqtt={...}, ...) runs a gateway on line1."""
    return lambda bus=None, **config: new_gateway(buses=[line1(**bus or {})], **config).start()

"""What the gateway tells systemd, heard on a socket of the test's own."""
import signal
import socket
import time
import uuid

import pytest

from rig.gateway import ttgate
from rig.waiting import PATIENCE

FAST_WATCHDOG = {"WATCHDOG_USEC": "60000"}


class Manager:
    def __init__(self, name, cleanup):
        self.env = {"NOTIFY_SOCKET": name}
        self.socket = cleanup.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        self.socket.settimeout(PATIENCE)
        self.socket.bind(name.replace("@", "\0"))

    def next(self):
        return dict(line.split("=", 1) for line in self.socket.recv(4096).decode().splitlines())

    def take(self, key, value="1"):
        deadline = time.monotonic() + PATIENCE
        while (message := self.next()).get(key) != value:
            assert time.monotonic() < deadline, f"gave up waiting for {key}={value}"
        return message


@pytest.fixture
def manager(cleanup):
    return Manager(f"@ttgate-test-{uuid.uuid4()}", cleanup)


def test_start_reloads_and_stop_are_announced(start, cleanup, tmp_path_factory):
    manager = Manager(str(tmp_path_factory.mktemp("n") / "socket"), cleanup)
    gateway = start(env=manager.env)
    assert "WATCHDOG" not in manager.take("READY")
    assert gateway.get("/healthz").status == 200

    for text, outcome in ((gateway.config_path.read_text(), "done"), ("buses: 7", "failed")):
        gateway.config_path.write_text(text)
        before_us = time.monotonic_ns() // 1000
        gateway.process.send_signal(signal.SIGHUP)
        assert before_us <= int(manager.take("RELOADING")["MONOTONIC_USEC"])
        manager.take("READY")
        gateway.wait_for_log(f"reload: {outcome}")

    gateway.stop()
    manager.take("STOPPING")


def test_a_missing_broker_shows_in_the_status_and_starves_no_watchdog(start, manager, new_broker):
    broker = new_broker()
    start(env={**manager.env, **FAST_WATCHDOG}, mqtt={"url": broker.url})
    manager.take("READY")
    for _ in range(3):
        assert manager.take("STATUS", "mqtt is not connected")["WATCHDOG"] == "1"
    broker.start()
    assert manager.take("STATUS", "everything is up")["WATCHDOG"] == "1"


def test_another_process_s_watchdog_is_not_fed(start, manager):
    start(env={**manager.env, **FAST_WATCHDOG, "WATCHDOG_PID": "1"})
    assert "WATCHDOG" not in manager.take("READY")


def test_a_failed_start_is_never_ready(start, manager):
    taken = start().port
    result = ttgate("run", "--bus", "sim:", "--http", f"127.0.0.1:{taken}", env=manager.env)
    assert result.returncode == 1
    assert manager.next() == {"STOPPING": "1", "STATUS": "stopping"}


def test_readiness_is_repeated_until_it_is_heard(start, cleanup):
    name = f"@ttgate-test-{uuid.uuid4()}"
    gateway = start(env={"NOTIFY_SOCKET": name, **FAST_WATCHDOG})
    gateway.wait_for_log("systemd: cannot report to NOTIFY_SOCKET")
    manager = Manager(name, cleanup)
    assert manager.next()["READY"] == "1"
    assert "READY" not in manager.next()
    assert gateway.log.count("systemd:") == 1


@pytest.mark.parametrize("name", ["relative", "/" + "x" * 200])
def test_an_unusable_socket_name_is_only_a_warning(start, name):
    gateway = start(env={"NOTIFY_SOCKET": name})
    gateway.wait_for_log("NOTIFY_SOCKET names no local socket")
    assert gateway.get("/healthz").status == 200

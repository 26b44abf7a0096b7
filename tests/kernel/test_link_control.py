"""Bit rate, restart and listen-only, on a real controller's driver."""
import pytest

from links import describe, ip
from rig import gateway as gateway_module
from rig.plant import BUS, register

pytestmark = [pytest.mark.controller, pytest.mark.usefixtures("controllers")]


def settings_of(name):
    link = describe(name)
    data = link["linkinfo"]["info_data"]
    return ("UP" in link["flags"], data.get("bittiming", {}).get("bitrate"), data["restart_ms"],
            "LISTEN-ONLY" in data.get("ctrlmode", []))


@pytest.mark.parametrize("access", ["read", "listen"])
def test_a_link_that_is_down_is_set_and_raised(access, run_on):
    gateway = run_on("can0", bitrate=250000, restart_ms=300, access=access)
    assert settings_of("can0") == (True, 250000, 300, access == "listen")
    gateway.get(BUS).expect(200, bitrate=250000, controller="error_active", mismatch=False,
                            rx_errors=0, tx_errors=0)
    assert "is down" not in gateway.log


def test_a_link_that_is_up_is_left_alone(run_on):
    ip("link", "set", "can0", "up", "type", "can", "bitrate", 125000)
    gateway = run_on("can0", bitrate=500000)
    gateway.get(BUS).expect(200, bitrate=125000, mismatch=True)
    gateway.wait_for_log("can0 runs at 125000 bit/s, not 500000")
    assert settings_of("can0") == (True, 125000, 0, False)

    ip("link", "set", "can0", "down")
    gateway.wait_for(BUS, fault="link_down")
    ip("link", "set", "can0", "up", "type", "can", "bitrate", 500000, "listen-only", "on")
    gateway.wait_for(BUS, link="up", fault="listen_only", mismatch=True)
    gateway.get(register(0x35, 0x7100, "length=1")).expect(503)


def test_without_a_bitrate_the_link_is_never_touched(run_on):
    before = settings_of("can0")
    gateway = run_on("can0", wait=False)
    gateway.wait_for(BUS, link="down", fault="link_down")
    gateway.stop()
    assert settings_of("can0") == before


def test_without_the_capability_it_says_what_to_run(run_on, tmp_path, monkeypatch):
    wrapper = tmp_path / "ttgate"
    wrapper.write_text("#!/bin/sh\nexec setpriv --bounding-set=-all --inh-caps=-all "
                       f'{gateway_module.TTGATE} "$@"\n')
    wrapper.chmod(0o755)
    monkeypatch.setattr(gateway_module, "TTGATE", str(wrapper))
    gateway = run_on("can0", bitrate=500000, wait=False)
    command = "ip link set can0 up type can bitrate 500000 restart-ms 100"
    gateway.wait_for_log(f"CAP_NET_ADMIN.*{command}\n")
    ip(*command.split()[1:])
    gateway.wait_for(BUS, link="up", can_send=True, mismatch=False)
    assert gateway.log.count("CAP_NET_ADMIN") == 1


def test_a_controller_without_fd_stays_down_and_says_so(run_on):
    gateway = run_on("can0", bitrate=500000, fd=True, data_bitrate=2000000, wait=False)
    gateway.wait_for_log("cannot set CAN FD and its bit rates: Operation not supported.*"
                         "fd on dbitrate 2000000")
    assert not settings_of("can0")[0]

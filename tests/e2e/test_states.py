"""State changes of one device (chapter 11)."""
import pytest

from rig.device import CONFIGURATION, RUNNING, STOPPED, Device
from rig.plant import WINDOW, device, register, sent_so_far


def test_the_safe_state_is_read_and_kept_unless_it_is_given(start, wire):
    Device(wire, 0x35, state=0x2E)
    gateway = start()
    gateway.put(device(0x35, "/state"), {"state": "running"}).expect(
        200, confirmed=True, state="running", safe=True)
    wire.expect(0xF008, 0x35, 0x0E, [1])
    wire.expect(0xF008, 0x35, 0x0D, "3E")
    gateway.put(device(0x35, "/state"), {"state": "stopped", "safe": False}).expect(200, data="44")
    wire.expect(0xF008, 0x35, 0x0D, "44")
    gateway.get(device(0x35)).expect(200, state="stopped", safe=False)
    gateway.get(device(0x35, "/state")).expect(200, state="stopped", safe=False)


def test_nothing_is_written_if_the_safe_state_cannot_be_read(start, wire):
    gateway = start({"timeout_ms": 50})
    problem = gateway.put(device(0x35, "/state"), {"state": "running"}).expect(504)
    assert "nothing was written" in problem["detail"]
    gateway.put(device(0x35, "/state"), {"state": "stopped", "safe": True}).expect(504)
    wire.expect(0xF008, 0x35, 0x0E, [1])
    wire.expect(0xF008, 0x35, 0x0D, "4E")


@pytest.mark.parametrize("code", ["11", "6E"])
def test_nothing_is_written_if_the_state_does_not_tell_whether_it_is_safe(start, wire, code):
    gateway = start()
    starting = gateway.begin("PUT", device(0x35, "/state"), {"state": "running"})
    wire.expect(0xF008, 0x35, 0x0E, [1])
    wire.send(0xF008, 0x35, 0x1E, code)
    assert "nothing was written" in starting.result().expect(502)["detail"]
    assert [frame.function for frame in sent_so_far(gateway, wire)] == [0x0E]


def test_each_state_takes_what_the_books_table_says(start, wire):
    played = Device(wire, 0x35, {0x7500: "00", 0x8100: "00"})
    played.protected = {0x7500}
    gateway = start()
    for state, safe, process, configuration in [
            ("configuration", False, "0x07", None), ("running", False, None, "0x07"),
            ("running", True, "0x0A", "0x07"), ("stopped", False, "0x07", "0x07")]:
        gateway.put(device(0x35, "/state"), {"state": state, "safe": safe}).expect(200)
        errors = [gateway.put(register(0x35, base), {"data": "01"}).json.get("error")
                  for base in (0x7500, 0x8100)]
        assert errors == [process, configuration], state


def test_a_change_to_silent_may_go_unconfirmed(start, wire):
    gateway = start({"timeout_ms": 50})
    wire.send(0xF008, 0x35, 0x1E, [RUNNING])
    gateway.wait_for(device(0x35), state="running")
    gateway.put(device(0x35, "/state"), {"state": "silent", "safe": False}).expect(
        202, confirmed=False)
    wire.expect(0xF008, 0x35, 0x0D, "55")
    gateway.get(device(0x35)).expect(200, state=None)


def test_a_device_that_stays_in_another_state_says_so(start, wire):
    Device(wire, 0x35).limits[0xF008] = (STOPPED, STOPPED)
    start().put(device(0x35, "/state"), {"state": "running", "safe": False}).expect(
        200, state="stopped", clamped=True)


def test_the_state_after_reset_is_read_and_set(start, wire):
    played = Device(wire, 0x35, state=CONFIGURATION)
    gateway = start()
    gateway.get(device(0x35, "/state_after_reset")).expect(200, state="configuration")
    gateway.put(device(0x35, "/state_after_reset"), {"state": "running"}).expect(200, safe=False)
    assert played.load(0xF008, 2) == bytes([CONFIGURATION, RUNNING])


@pytest.mark.parametrize("target", [0x35, 0x00])
def test_a_state_is_read_again_when_the_confirmation_is_lost(start, wire, target):
    gateway = start(WINDOW)
    wire.send(0xF008, 0x35, 0x1E, [RUNNING])
    gateway.wait_for(device(0x35), state="running", safe=False)
    gateway.put(device(target, "/state"), {"state": "running", "safe": True}).expect(504)
    gateway.get(device(0x35)).expect(200, state=None, safe=None)
    wire.expect(0xF008, target, 0x0D, "3E")
    wire.expect(0xF008, 0x35, 0x0E, [1])
    wire.send(0xF008, 0x35, 0x1E, "3E")
    gateway.wait_for(device(0x35), state="running", safe=True)


def test_a_safe_state_that_is_set_between_read_and_write_is_kept(start, wire):
    gateway = start()
    stopping = gateway.begin("PUT", device(0x35, "/state"), {"state": "stopped"})
    wire.expect(0xF008, 0x35, 0x0E, [1])
    urgent = gateway.begin("PUT", device(0x35, "/state"),
                           {"state": "running", "safe": True, "urgent": True})
    wire.expect(0xF008, 0x35, 0x0D, "3E", urgent=True)
    wire.send(0xF008, 0x35, 0x1E, "33")
    wire.send(0xF008, 0x35, 0x1D, "3E", urgent=True)
    urgent.result().expect(200)
    wire.expect(0xF008, 0x35, 0x0E, [1])
    wire.send(0xF008, 0x35, 0x1E, "3E")
    wire.expect(0xF008, 0x35, 0x0D, "4E")
    wire.send(0xF008, 0x35, 0x1D, "4E")
    stopping.result().expect(200, state="stopped", safe=True)

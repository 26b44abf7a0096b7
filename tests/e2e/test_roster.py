"""Who is on the bus, and the two heartbeats."""
import struct

from rig.device import STOPPED, Device
from rig.frames import message
from rig.plant import BUS, device, settle
from rig.waiting import wait_until

QUICK = {"timeout_ms": 200, "device_timeout_ms": 200}


def beat(wire, sender, ticks, period_ms=60000, errors=(0, 0), order="<"):
    wire.send(0x0A02, sender, 0x19, struct.pack(order + "IBBH", ticks, *errors, period_ms))


def test_devices_are_learned_from_their_own_frames_alone(start, wire):
    gateway = start()
    wire.send_frames(
        message(0x7100, 0x30, 0x09, [1]), message(0xF008, 0x31, 0x0D, "33"),
        message(0x7500, 0x33, 0x17, "01"), message(0x7100, 0x34, 0x1A, "1906"),
        message(0xF008, 0x32, 0x1E, "2222"), message(0x7500, 0x35, 0x1A, "1707"),
        message(0xF118, 0x36, 0x1E, "0000010000000000"))
    settle(gateway, wire)
    first, second, third = gateway.get(f"{BUS}/devices").json["devices"]
    assert (first["device"], first["online"], first["state"], first["safe"], first["role"]) == (
        "0x32", True, "configuration", False, "device")
    assert (second["device"], second["state"], second["last_error"]["error"]) == (
        "0x35", None, "0x07")
    assert third["last_error"]["data"] == "0000010000000000"

    gateway.request("DELETE", device(0x35)).expect(200, forgotten="0x35")
    gateway.get(device(0x35)).expect(404)


def test_a_quiet_device_is_probed_then_given_up_and_comes_back_by_itself(start, wire):
    played = Device(wire, 0x35)
    gateway = start(QUICK)
    played.upload(0x7100, "01")
    wire.expect(0xF008, 0x35, 0x0E, [1])
    gateway.wait_for(device(0x35), online=True, state="running")
    played.mute = True
    gateway.wait_for(device(0x35), online=False)
    assert gateway.get(BUS).json["health"]["offline"] == ["0x35"]
    played.mute = False
    gateway.wait_for(device(0x35), online=True)
    gateway.wait_for_log("0x35 is offline(?s:.*)0x35 is online again")


def test_a_quiet_stopped_device_keeps_its_state(start, wire):
    gateway = start(QUICK)
    wire.send(0xF008, 0x35, 0x1E, [STOPPED])
    gateway.wait_for(device(0x35), online=None, state="stopped")


def test_the_system_heartbeat_is_no_value_and_no_event(start, wire):
    gateway = start()
    beat(wire, 0x01, 471091234, errors=(3, 4))
    wire.send(0x0A03, 0x01, 0x19, "00")
    settle(gateway, wire)
    gateway.get(f"{BUS}/heartbeat").expect(
        200, alive=True, device="0x01", ticks=471091234, time="13:05:09.1234", period_ms=60000,
        rx_errors=3, tx_errors=4)
    gateway.get(device(0x01)).expect(200, role="heartbeater", online=True)
    gateway.get(f"{BUS}/system").expect(200, layers=[])
    counters = gateway.get(BUS).json["counters"]
    assert (counters["events"], counters["ignored_sync"]) == (0, 1)


def test_midnight_a_hand_over_and_two_heartbeaters(start, wire):
    gateway = start()
    beat(wire, 0x01, 863_400_000)
    beat(wire, 0x01, 0)
    gateway.wait_for(f"{BUS}/heartbeat", time="00:00:00.0000", midnights=1, jumps=0)
    beat(wire, 0x02, 10)
    gateway.wait_for(f"{BUS}/heartbeat", device="0x02", conflict=False)
    beat(wire, 0x01, 20)
    gateway.wait_for(f"{BUS}/heartbeat", device="0x01", conflict=True)
    gateway.wait_for_log("0x02 has taken over(?s:.*)only one may be active")


def test_a_heartbeat_that_stops_is_lost(start, wire):
    gateway = start()
    beat(wire, 0x01, 0, period_ms=10)
    gateway.wait_for(f"{BUS}/heartbeat", alive=False, device="0x01")
    assert gateway.get(BUS).json["health"]["verdict"] == "degraded"


def test_a_heartbeat_in_the_other_byte_order_is_warned_of(start, wire):
    gateway = start()
    beat(wire, 0x01, 0x100000FF, period_ms=1000, order=">")
    gateway.wait_for(f"{BUS}/heartbeat", alive=False, wrong_byte_order=True)
    gateway.wait_for_log("check this bus's byte_order")


def test_device_heartbeats_give_states_and_the_health_of_the_bus(start, wire):
    gateway = start({"device_heartbeat": {"address": "0xF100", "clock_at": 0, "state_at": 1,
                                          "rx_errors_at": 2, "tx_errors_at": 3}})
    wire.send(0xF100, 0x35, 0x1E, [1, 0x3E, 100, 0])
    wire.send(0xF100, 0x36, 0x1E, [1, 0x33, 0, 130])
    settle(gateway, wire)
    gateway.get(device(0x35)).expect(200, state="running", safe=True, clock=1, rx_errors=100)
    assert gateway.get(BUS).json["health"] == {
        "verdict": "bad", "online": 2, "offline": [], "duplicates": [],
        "error_warning": ["0x35"], "error_passive": ["0x36"]}


def test_a_load_past_the_books_mark_is_warned_of(start, wire):
    gateway = start({"bitrate": 1000})

    def warned():
        wire.send_frames(*[message(0x1400, 0x20, 0x19, bytes(8))] * 20)
        return "above 70 % a bus is at risk" in gateway.log
    wait_until(warned, "the warning")

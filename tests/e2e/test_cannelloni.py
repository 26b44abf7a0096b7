"""The cannelloni port: who may send, what is counted, and how it heals."""
import socket

from rig.frames import message
from rig.plant import BUS, register, settle
from rig.wire import pack


def upload(number):
    return message(0x1400, 0x35, 0x19, [number])


def test_only_the_peer_is_heard_and_damage_changes_nothing(start, wire):
    gateway = start()
    address = ("127.0.0.1", wire.gateway_port)
    wire.send_frames(upload(1))
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as stranger:
        stranger.bind(("127.0.0.2", 0))
        stranger.sendto(pack([upload(2)], 1), address)
    whole = pack([upload(3), upload(4)], 1)
    for damaged in (b"", whole[:-1], whole + b"\0", b"\1" + whole[1:]):
        wire.socket.sendto(damaged, address)
    settle(gateway, wire)

    gateway.get(f"{BUS}/registers/0x1400?length=1").expect(200, data="01")
    counters = gateway.get(BUS).json["counters"]
    assert (counters["foreign_datagrams"], counters["bad_input"], counters["events"]) == (1, 4, 1)
    gateway.wait_for_log("ignoring datagrams from 127.0.0.2")
    gateway.wait_for_log("ignoring a datagram from")
    assert gateway.log.count("ignoring a datagram from") == 1


def test_gaps_are_counted_across_the_wrap(start, wire):
    gateway = start()
    for wire.sequence in (253, 254, 255 + 3):
        wire.send_frames(upload(1), upload(2))
    settle(gateway, wire)
    counters = gateway.get(BUS).json["counters"]
    assert (counters["lost_tunnel_gap"], counters["events"]) == (3, 6)


def test_a_taken_port_is_retried_while_other_buses_run(new_gateway, line1, wire, new_wire):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as squatter:
        squatter.bind(("127.0.0.1", wire.gateway_port))
        gateway = new_gateway(buses=[line1(), line1(name="line2", port=new_wire().url)]).start()
        gateway.get(BUS).expect(200, link="down", fault="cannot_bind")
        gateway.get(register(0x35, 0x7100, "length=1")).expect(503, code="bus_down")
        gateway.get("buses/line2").expect(200, link="up")
    gateway.wait_for(BUS, link="up", fault=None)
    settle(gateway, wire)
    assert gateway.log.count("cannot listen on UDP port") == 1


def test_the_peer_may_have_a_name(start, wire):
    gateway = start(bus={"port": wire.url.replace("//127.0.0.1", "//localhost")})
    gateway.wait_for(BUS, link="up")
    gateway.put(register(0x35, 0x7500), {"data": "01", "confirm": False}).expect(202)
    wire.expect(0x7500, 0x35, 0x17, "01")
    settle(gateway, wire)

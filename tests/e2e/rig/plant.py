"""Short forms for tests of what happens on the bus line1."""
from rig.frames import Frame, message
from rig.waiting import wait_until

BUS = "buses/line1"
# How long replies to a broadcast are gathered. Such a request always takes this long.
WINDOW = {"timeout_ms": 1500}


def device(address, rest=""):
    return f"{BUS}/devices/0x{address:02X}{rest}"


def register(address, base, query=""):
    return device(address, f"/registers/0x{base:04X}{query and '?' + query}")


def settle(gateway, wire):
    """Returns once the gateway has taken every frame sent so far."""
    counted = gateway.get(BUS).json["counters"]["ignored_standard_id"]
    wire.send_frames(Frame(0x123, extended=False))
    wait_until(lambda: gateway.get(BUS).json["counters"]["ignored_standard_id"] > counted,
               "the gateway to take the frames")


def sent_so_far(gateway, wire):
    """All that the gateway has put on the wire. A last read proves that nothing is on its way."""
    marker = message(0x7FFF, 0x5F, 0x09, [1])
    reading = gateway.begin("GET", register(0x5F, 0x7FFF, "length=1"))
    wire.inbox.take(lambda frame: frame == marker, marker)
    wire.send(0x7FFF, 0x5F, 0x19, "00")
    reading.result().expect(200)
    return [frame for frame in wire.inbox.all if frame != marker]

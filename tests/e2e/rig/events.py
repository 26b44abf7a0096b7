"""Numbered events into a gateway, and the books that its MQTT bridge keeps of them."""
from rig.frames import message
from rig.waiting import wait_until

_PER_DATAGRAM = 100


def mqtt_figures(gateway):
    """The bridge's part of the status. Whenever it is read, its counters must add up."""
    figures = gateway.get("status").expect(200)["mqtt"]
    dropped = sum(figures[f"dropped_{cause}"] for cause in
                  ("queue_full", "spool_full", "disk_full", "spool_damaged", "refused"))
    assert (figures["events_received"] + figures["events_recovered"]
            == figures["events_published"] + figures["events_queued"] + dropped), figures
    return figures


def wait_for_figures(gateway, **wanted):
    """Each wanted figure is a value, or a function that judges it."""
    def matching():
        figures = mqtt_figures(gateway)
        return all(test(figures[key]) if callable(test) else figures[key] == test
                   for key, test in wanted.items()) and figures
    return wait_until(matching, f"the MQTT bridge to have {wanted}")


def numbered(number):
    return message(0x7100, 0x35, 0x19, number.to_bytes(4, "big"))


def send_events(wire, gateway, count):
    """Each carries the seq that it must get. Paced, so that no datagram overflows a socket."""
    done = mqtt_figures(gateway)["events_received"]
    last = done + count
    while done < last:
        goal = min(last, done + 10 * _PER_DATAGRAM)
        for first in range(done + 1, goal + 1, _PER_DATAGRAM):
            wire.send_frames(*map(numbered, range(first, min(first + _PER_DATAGRAM, goal + 1))))
        done = wait_for_figures(gateway, events_received=goal)["events_received"]


def seqs_of(events):
    for event in events:
        assert int(event["data"], 16) == event["seq"], event
    return [event["seq"] for event in events]

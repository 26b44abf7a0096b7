"""A hundred seeded faults under steady events: every seq must reach the broker, in order."""
import collections
import contextlib
import itertools
import os
import random
import signal
import threading
import time

from rig.events import mqtt_figures, numbered, wait_for_figures
from rig.proxy import proxy_before
from rig.waiting import wait_until

SEED = int(os.environ.get("TTGATE_TEST_SEED", 1))


@contextlib.contextmanager
def steady_events(wire):
    ended = threading.Event()

    def send():
        numbers = itertools.count(1)
        while not ended.wait(0.02):
            wire.send_frames(*(numbered(next(numbers)) for _ in range(5)))

    thread = threading.Thread(target=send)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


class Faults:
    """Each lasts for the given time. The longer ones outlast the spool's wait before it saves."""

    def __init__(self, gateway, broker, proxy):
        self.gateway, self.broker, self.proxy = gateway, broker, proxy
        self.received = {}  # by boot: at least so many

    def kill_the_broker(self, seconds):
        self.broker.stop(signal.SIGKILL)
        time.sleep(seconds)
        self.broker.start()

    def cut_the_link(self, seconds):
        self.proxy.stalled = True  # so that something is on its way
        time.sleep(seconds)
        self.proxy.cut()
        self.proxy.stalled = False

    def stall_the_link(self, seconds):
        self.proxy.stalled = True
        time.sleep(seconds)
        self.proxy.stalled = False

    def stop_the_gateway(self, seconds):
        time.sleep(seconds)
        self.note_received()
        self.gateway.stop()
        self.gateway.start()

    def stop_the_gateway_in_an_outage(self, seconds):
        self.proxy.refusing = True
        self.proxy.cut()
        self.stop_the_gateway(seconds)
        self.proxy.refusing = False

    def note_received(self):
        boot = self.gateway.get("status").json["boot"]
        self.received[boot] = mqtt_figures(self.gateway)["events_received"]


def test_a_hundred_faults_lose_nothing(start, broker, wire, cleanup, tmp_path):
    chance = random.Random(SEED)
    proxy = cleanup.enter_context(proxy_before(broker))
    gateway = start(state_dir=str(tmp_path / "state"), mqtt={"url": proxy.url})
    faults = Faults(gateway, broker, proxy)
    plan = 20 * [faults.kill_the_broker, faults.cut_the_link, faults.stall_the_link,
                 faults.stop_the_gateway, faults.stop_the_gateway_in_an_outage]
    chance.shuffle(plan)

    with steady_events(wire):
        for fault in plan:
            fault(chance.choice([0, 0.02, 0.02, 0.05, 0.05, 0.1, 0.2, 0.8]))
            if chance.random() < 0.7:  # otherwise the next one strikes before the recovery
                count = len(proxy.accepted)
                wait_until(lambda: len(proxy.accepted) > count + 10, "messages to flow again")
            figures = mqtt_figures(gateway)
            assert not any(figures[key] for key in figures if key.startswith("dropped_"))
    wait_for_figures(gateway, events_queued=0)
    faults.note_received()
    gateway.stop()

    # A repeat must be the same event; the first arrivals must be in order, with no gap.
    firsts = {}
    for topic, event in proxy.accepted:
        if "/event/" in topic:
            assert firsts.setdefault((event["boot"], event["seq"]), event) == event
    by_boot = collections.defaultdict(list)
    for (boot, seq) in firsts:
        by_boot[boot].append(seq)
    assert len(faults.received) == 41 and len(firsts) > 1000
    for boot, received in faults.received.items():
        assert by_boot[boot] == list(range(1, len(by_boot[boot]) + 1))
        assert len(by_boot[boot]) >= received
    numbers = [int(event["data"], 16) for event in firsts.values()]
    assert numbers == sorted(set(numbers))

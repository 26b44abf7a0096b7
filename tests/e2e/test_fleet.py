"""Gateways on brokers of their own, bridged to a central one by examples/fleet/site.conf."""
from collections import Counter
from types import SimpleNamespace

import pytest

from rig.device import Device
from rig.events import send_events, seqs_of, wait_for_figures
from rig.gateway import ROOT
from rig.proxy import proxy_before
from rig.waiting import wait_until

WRITE = {"op": "write", "device": "0x35", "address": "0x7500"}


@pytest.fixture
def office(broker):
    """Hears everything on the central broker."""
    return broker.subscribe(prefix="")


@pytest.fixture
def new_site(broker, office, new_broker, new_wire, new_gateway, line1, cleanup):
    def make(name):
        link = cleanup.enter_context(proxy_before(broker))
        bridge = (ROOT / "examples/fleet/site.conf").read_text().replace("site1", name)
        bridge = bridge.replace("central.example:1883", f"127.0.0.1:{link.port}")
        local = new_broker(settings="allow_anonymous true\n" + bridge).start()
        wire = new_wire()
        gateway = new_gateway(id=name, buses=[line1(port=wire.url)],
                              mqtt={"url": local.url, "commands": True}).start()
        office.take(f"ttcanopen/{name}/status", online=True)
        site = SimpleNamespace(name=name, link=link, wire=wire, gateway=gateway)
        wait_for_link(office, site, 1)
        return site
    return make


def wait_for_link(office, site, state):
    topics = [f"ttcanopen-link/{site.name}", f"ttcanopen-link/{site.name}/commands"]
    wait_until(lambda: all(office.payloads(topic)[-1:] == [state] for topic in topics),
               f"the link of {site.name} to be {state}")


def cut_off(office, site):
    site.link.refusing = True
    site.link.cut()
    wait_for_link(office, site, 0)


def wait_for_commands(office, site):
    """The bridge subscribes after it says that the link is up, so ask until an answer comes."""
    results = f"ttcanopen/{site.name}/line1/result"
    before = len(office.payloads(results))

    def answered():
        office.publish(f"ttcanopen/{site.name}/line1/command", {"op": "none"})
        return len(office.payloads(results)) > before
    wait_until(answered, "commands to pass")


def test_two_consumers_share_the_events_of_three_sites_through_an_outage(broker, office, new_site):
    sites = [new_site(f"site{number}") for number in (1, 2, 3)]
    consumers = [broker.subscribe("$share/historian/ttcanopen/+/+/event/#", prefix="")
                 for _ in range(2)]

    cut_off(office, sites[1])
    for site in sites:
        send_events(site.wire, site.gateway, 300)
        wait_for_figures(site.gateway, events_published=300)
    assert office.payloads("ttcanopen/site2/+/event/#") == []
    sites[1].link.refusing = False
    for site in sites:
        send_events(site.wire, site.gateway, 100)

    wait_until(lambda: sum(len(consumer.inbox.all) for consumer in consumers) >= 1200, "all events")
    for site in sites:
        shares = [seqs_of(consumer.payloads(f"ttcanopen/{site.name}/#")) for consumer in consumers]
        assert Counter(shares[0] + shares[1]) == Counter(range(1, 401))
        assert all(share == sorted(share) for share in shares)
    assert all(consumer.inbox.all for consumer in consumers)

    latecomer = broker.subscribe("ttcanopen/+/status", prefix="")
    for site in sites:
        latecomer.take(f"ttcanopen/{site.name}/status", online=True,
                       boot=site.gateway.get("status").json["boot"])


def test_a_command_reaches_one_site_and_none_waits_out_an_outage(office, new_site):
    first, second = sites = [new_site("site1"), new_site("site2")]
    for site in sites:
        Device(site.wire, 0x35, {0x7500: "00"})

    cut_off(office, first)
    office.publish("ttcanopen/site1/line1/command", {**WRITE, "id": 1, "data": "01"})
    office.publish("ttcanopen/site1/line1/command", {**WRITE, "id": 2, "data": "02"}, retain=True)
    office.take("ttcanopen/site1/line1/command", id=2)
    first.link.refusing = False
    office.take("ttcanopen/site1/line1/result", id=2, status=400)

    for site, data in ((first, "03"), (second, "04")):
        wait_for_commands(office, site)
        office.publish(f"ttcanopen/{site.name}/line1/command", {**WRITE, "id": 3, "data": data})
        office.take(f"ttcanopen/{site.name}/line1/result", id=3, status=200)
    assert [[frame.data for frame in site.wire.inbox.all if frame.function == 0x08]
            for site in sites] == [[b"\3"], [b"\4"]]

"""Store and forward: what docs/guarantees.md promises, fault by fault."""
import resource
import shutil
import sqlite3
import time
from pathlib import Path

import pytest

from rig.events import mqtt_figures, send_events, seqs_of, wait_for_figures
from rig.gateway import ttgate
from rig.proxy import proxy_before
from rig.waiting import wait_until

SAMPLE = Path(__file__).parent / "samples/format-1/mqtt.spool"


@pytest.fixture
def proxy(broker, cleanup):
    """Starts as an outage."""
    proxy = cleanup.enter_context(proxy_before(broker))
    proxy.refusing = True
    return proxy


@pytest.fixture
def spool(tmp_path):
    return tmp_path / "var/state/mqtt.spool"


@pytest.fixture
def serve(start, proxy, spool):
    return lambda mqtt=None, **config: start(state_dir=str(spool.parent), **config,
                                             mqtt={"url": proxy.url, **(mqtt or {})})


def delivered(proxy):
    batches = [payload if topic.endswith("/events") else [payload]
               for topic, payload in proxy.accepted if "/event" in topic]
    return [event for batch in batches for event in batch]


def losses(proxy):
    return [payload for topic, payload in proxy.accepted if topic.endswith("/loss")]


def drain(gateway, proxy):
    proxy.refusing = False
    return wait_for_figures(gateway, connected=True, events_queued=0)


def assert_oldest_went(gateway, proxy, cause, total):
    dropped = drain(gateway, proxy)[f"dropped_{cause}"]
    assert 0 < dropped < total
    assert seqs_of(delivered(proxy)) == list(range(dropped + 1, total + 1))
    wait_until(lambda: losses(proxy), "the report")
    assert [(loss["cause"], loss["count"], loss["first_seq"], loss["last_seq"])
            for loss in losses(proxy)] == [(cause, dropped, 1, dropped)]


@pytest.mark.parametrize("batch_ms", [0, 600000])
def test_a_stop_loses_nothing_and_state_goes_before_old_events(serve, proxy, wire, batch_ms):
    first = serve({"event_batch_ms": batch_ms})
    boot = first.get("status").json["boot"]
    send_events(wire, first, 1500)
    wire.send(0x1400, 0x20, 0x19, "000005DD")
    wait_for_figures(first, events_queued=1501)
    first.stop()

    second = serve()
    wire.send(0x1400, 0x20, 0x19, "00000001")
    wait_for_figures(second, events_recovered=1501, events_queued=1502)
    drain(second, proxy)
    events = delivered(proxy)
    assert seqs_of(events) == [*range(1, 1502), 1]
    assert {event["boot"] for event in events[:-1]} == {boot} != {events[-1]["boot"]}
    assert events[-2]["ts"] < events[-1]["ts"]
    order = [topic for topic, _ in proxy.accepted]
    layer = "ttcanopen/test/line1/system/0x1000/5"
    assert not any("/event" in topic for topic in order[:order.index(layer)])
    assert dict(proxy.accepted)[layer]["blocks"][0]["data"] == "00000001"

    second.stop()
    assert mqtt_figures(serve())["events_recovered"] == 0


@pytest.mark.parametrize("batch_ms", [0, 600000])
def test_a_kill_keeps_what_was_saved_unasked(serve, proxy, wire, batch_ms):
    gateway = serve({"event_batch_ms": batch_ms})
    send_events(wire, gateway, 300)
    wait_for_figures(gateway, spool_writes=lambda writes: writes > 0, queue_bytes=0)
    gateway.kill()
    drain(serve(), proxy)
    assert seqs_of(delivered(proxy)) == list(range(1, 301))


def test_a_hung_connection_is_an_outage(serve, proxy, wire):
    gateway = serve({"keepalive_s": 5})
    drain(gateway, proxy)
    proxy.stalled = True
    send_events(wire, gateway, 500)
    figures = wait_for_figures(gateway, queue_bytes=0)
    assert figures["events_published"] == 0 and figures["spool_writes"] > 0
    gateway.wait_for_log("the broker stopped answering")
    proxy.cut()
    proxy.stalled = False
    drain(gateway, proxy)
    assert seqs_of(delivered(proxy))[-500:] == list(range(1, 501))


def test_a_stop_during_a_hang_saves_what_was_not_acknowledged(serve, proxy, wire):
    gateway = serve()
    drain(gateway, proxy)
    proxy.stalled = True
    send_events(wire, gateway, 50)
    gateway.stop()
    assert mqtt_figures(serve())["events_recovered"] == 50


def test_nothing_is_written_while_the_broker_keeps_up(start, broker, wire, spool):
    def undisturbed_run():
        gateway = start(state_dir=str(spool.parent), mqtt={"url": broker.url})
        wait_for_figures(gateway, connected=True)
        before = {path: path.stat().st_mtime_ns for path in spool.parent.iterdir()}
        end = time.monotonic() + 1.5  # twice as long as the spool waits before it saves
        while time.monotonic() < end:
            send_events(wire, gateway, 10)
            wait_for_figures(gateway, events_queued=0)
        gateway.stop()
        return before == {path: path.stat().st_mtime_ns for path in spool.parent.iterdir()}
    # On a loaded machine the broker may truly fall behind once.
    assert any(undisturbed_run() for _ in range(3))


def test_a_full_spool_drops_the_oldest_drains_and_gives_space_back(serve, proxy, wire, spool):
    gateway = serve({"event_batch_ms": 10}, spool_mb=1)
    send_events(wire, gateway, 12000)
    wait_for_figures(gateway, queue_bytes=0, dropped_spool_full=bool)
    assert sum(path.stat().st_size for path in spool.parent.iterdir()) <= 1 << 20
    assert_oldest_went(gateway, proxy, "spool_full", 12000)
    wait_until(lambda: spool.stat().st_size < 50000, "the file to shrink")
    assert gateway.log.count("the spool is full") == 1


def limit_file_size(gateway, size):
    resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


def test_a_full_disk_drops_the_oldest(serve, proxy, wire):
    gateway = serve({"event_batch_ms": 10})
    limit_file_size(gateway, 400000)
    send_events(wire, gateway, 6000)
    wait_for_figures(gateway, queue_bytes=0, dropped_disk_full=bool)
    assert_oldest_went(gateway, proxy, "disk_full", 6000)
    gateway.wait_for_log("the disk is full")


def test_a_disk_that_takes_nothing_leaves_events_in_memory_until_it_does(serve, proxy, wire):
    gateway = serve()
    limit_file_size(gateway, 20000)
    send_events(wire, gateway, 300)
    wait_for_figures(gateway, spool_failing=True, events_queued=300)
    limit_file_size(gateway, resource.RLIM_INFINITY)
    wait_for_figures(gateway, spool_failing=False, queue_bytes=0)
    assert gateway.log.count("cannot write") == 1
    gateway.kill()
    drain(serve(), proxy)
    assert seqs_of(delivered(proxy)) == list(range(1, 301))


def set_version(path, version):
    database = sqlite3.connect(path)
    database.execute(f"PRAGMA user_version = {version}")
    database.close()


@pytest.mark.parametrize("damage", [
    lambda path: path.write_bytes(b"not a database" * 100),
    lambda path: path.write_bytes(path.read_bytes()[:6000]),
    lambda path: path.write_bytes(path.read_bytes().replace(b'"seq":', b'"qes":')),
    lambda path: set_version(path, 2),
], ids=["overwritten", "cut short", "altered", "of a later version"])
def test_a_damaged_spool_is_set_aside(serve, proxy, wire, spool, damage):
    spool.parent.mkdir(parents=True)
    shutil.copy(SAMPLE, spool)
    damage(spool)
    damaged = spool.read_bytes()
    earlier = spool.with_suffix(".spool.damaged-1")
    earlier.write_bytes(b"earlier")

    gateway = serve()
    drain(gateway, proxy)
    send_events(wire, gateway, 3)
    drain(gateway, proxy)
    assert seqs_of(delivered(proxy)) == [1, 2, 3]
    assert "spool_damaged" in [loss["cause"] for loss in losses(proxy)]
    gateway.wait_for_log(r"set aside as \S+mqtt.spool.damaged-2")
    assert spool.with_suffix(".spool.damaged-2").read_bytes() == damaged
    assert earlier.read_bytes() == b"earlier"


def test_two_gateways_cannot_share_a_spool(serve, new_gateway, spool):
    first = serve()
    for state_dir, words in ((spool.parent, "another gateway is using"),
                             (spool / "below", "make state_dir a directory")):
        second = new_gateway(buses=[{"name": "line1", "port": "sim:"}], state_dir=str(state_dir),
                             mqtt=first.config["mqtt"])
        second.write_config()
        result = ttgate("run", "-c", second.config_path)
        assert result.returncode != 0 and words in result.stderr


def test_a_spool_of_format_1_is_delivered(serve, proxy, spool):
    spool.parent.mkdir(parents=True)
    shutil.copy(SAMPLE, spool)
    assert drain(serve(), proxy)["events_recovered"] == 6
    sent = [(topic.removeprefix("ttcanopen/test/"), payload) for topic, payload in proxy.accepted
            if not topic.endswith("status")]
    assert [topic for topic, _ in sent] == [
        "loss", "line1/event/0x35/0x7100", "line1/event/0x35/0x7100", "line1/error/0x35",
        "line1/events"]
    assert sent[0][1].items() >= {"cause": "spool_full", "bus": "line1", "count": 40,
                                  "first_seq": 1, "last_seq": 40}.items()
    assert seqs_of(delivered(proxy)) == [1, 2, 1, 2, 3]

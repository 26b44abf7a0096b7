"""Changes that could not go out as current."""
import contextlib
import functools
import shutil
import sqlite3
from pathlib import Path

from rig.frames import message
from rig.sparkplug import GOOD, STALE, figures, reload, send_counts
from rig.waiting import wait_until

PUMP = "line1-0x35"
LISTEN = {"access": "listen", "address": None}
SAMPLE = Path(__file__).parents[1] / "samples/sparkplug-1"


def cut_off(gateway, tap):
    tap.refusing = True
    tap.cut()
    figures(gateway, connected=False)


def good_history(host, device, name):
    return [metric.value for metric in host.changes(device, name, historical=True)
            if metric.quality == GOOD]


def test_changes_of_an_outage_follow_as_history_and_never_as_current(run_pump, host, tap, wire):
    gateway = run_pump(url=tap.url)
    host.take("DBIRTH", PUMP)
    cut_off(gateway, tap)
    send_counts(wire, gateway, range(1, 5001))
    last_ts = gateway.get("buses/line1/tags/count").json["ts"]
    figures(gateway, pending_bytes=0)
    tap.refusing = False

    assert host.take("DBIRTH", PUMP)["count"].value == 5000
    send_counts(wire, gateway, [9999])
    assert host.wait_for(PUMP, "count", 5000, historical=True).ts == last_ts
    host.wait_for(PUMP, "count", 9999)
    assert [count for count in good_history(host, PUMP, "count") if count] == list(range(1, 5001))
    assert [count for count in host.values(PUMP, "count") if count] == [9999]
    status = figures(gateway, events_queued=0)
    assert status["events_published"] == status["events_received"] >= 5000
    assert host.present("", "Gateway/Lost Changes") == 0


def test_what_went_into_a_dead_connection_comes_again_as_history(run_pump, host, tap, wire):
    gateway = run_pump(url=tap.url, keepalive_s=600)
    published = figures(gateway)["messages_published"]
    tap.stalled = True
    send_counts(wire, gateway, [1, 2, 3])
    figures(gateway, messages_published=lambda count: count > published)
    cut_off(gateway, tap)
    tap.stalled = tap.refusing = False
    wait_until(lambda: {1, 2} <= set(good_history(host, PUMP, "count")), "their history")


def test_a_stop_on_a_silent_connection_saves_what_has_no_receipt(
        run_pump, host, tap, wire, tmp_path):
    gateway = run_pump(url=tap.url, keepalive_s=600, top={"state_dir": str(tmp_path / "state")})
    tap.stalled = True
    send_counts(wire, gateway, [1, 2, 3])
    gateway.stop()
    tap.cut()
    host.take("NDEATH")
    tap.stalled = False
    gateway.start()
    host.wait_for(PUMP, "count", 3, historical=True)
    assert [count for count in good_history(host, PUMP, "count") if count] == [1, 2, 3]


def test_history_outlasts_a_kill_and_a_device_that_is_gone_is_born_for_it(
        edge, host, tap, wire, tmp_path):
    tap.refusing = True
    gateway = edge(bus=LISTEN, url=tap.url, top={"state_dir": str(tmp_path / "state")})
    send_counts(wire, gateway, [1, 2, 3])
    figures(gateway, events_queued=lambda count: count >= 3, pending_bytes=0, queue_bytes=0)
    gateway.kill()
    tap.refusing = False
    gateway.start()

    birth = host.take("DBIRTH", PUMP)
    assert (birth["Device/Online"].value, birth["count"].value) == (False, None)
    host.take("DDEATH", PUMP)
    assert good_history(host, PUMP, "count") == [1, 2, 3]
    assert not host.changes(PUMP, "count")


def test_history_says_when_a_device_went_offline(edge, host, tap, wire):
    tap.refusing = True
    gateway = edge(bus={**LISTEN, "device_timeout_ms": 200}, url=tap.url)
    send_counts(wire, gateway, [7])
    gateway.wait_for("buses/line1/devices/0x35", online=False)
    tap.refusing = False

    assert host.take("DBIRTH", PUMP)["count"].quality == STALE
    host.take("DDEATH", PUMP)
    fresh, stale = host.changes(PUMP, "count", historical=True)
    assert (fresh.value, fresh.quality, stale.quality) == (7, GOOD, STALE) and fresh.ts < stale.ts
    assert host.values(PUMP, "Device/Online", historical=True) == [True, False]


def test_history_of_a_tag_that_is_gone_or_retyped_is_counted(edge, host, tap, wire, tag_file):
    tap.refusing = True
    gateway = edge(bus=LISTEN, url=tap.url)
    wire.send_frames(message(0x1400, 0x35, 0x19, "0100"), message(0x1000, 0x35, 0x19, "08"),
                     message(0x2000, 0x35, 0x19, "09"))
    gateway.wait_for("buses/line1/tags/lamp", value=9)
    tag_file.write_text("name,address,type\nlamp,0x2000,u8\nlevel,0x1400,u16\n")
    reload(gateway)
    tap.refusing = False

    host.wait_for("line1", "lamp", 9, historical=True)
    host.wait_for("", "Gateway/Lost Changes", 2)
    figures(gateway, dropped_no_metric=2)
    assert not host.changes("line1", "level", historical=True)


def flood_tags(tag_file):
    """64 tags whose long names make each frame of `flood` take about 14 kB while it waits."""
    names = [f"{bit:x>200}" for bit in range(64)]
    tag_file.write_text("name,address,type\n" + "".join(
        f"{name},0x{0x1000 + bit // 8:X}.{bit % 8},bool\n" for bit, name in enumerate(names)))
    return names


def flood(wire, gateway, frames):
    for done in range(100, frames + 1, 100):
        wire.send_frames(*(message(0x1000, 0x35, 0x19, [255 * (i % 2)] * 8) for i in range(100)))
        wait_until(lambda: gateway.get("buses/line1").json["counters"]["frames_received"] == done)


def test_a_full_queue_drops_the_oldest_and_tells_the_host(edge, host, tap, wire, tag_file):
    flood_tags(tag_file)
    tap.refusing = True
    gateway = edge(bus=LISTEN, url=tap.url, top={"mqtt": {"topics": False, "queue_mb": 1}})
    flood(wire, gateway, 200)
    status = figures(gateway, pending_bytes=0)
    assert status["dropped_queue_full"] > 0 and status["queue_bytes"] <= 1 << 20
    tap.refusing = False

    lost = host.take("NBIRTH")["Gateway/Lost Changes"].value
    status = figures(gateway, events_queued=0)
    assert lost == status["dropped_queue_full"]
    assert lost + status["events_published"] == status["events_received"]


def test_a_slow_broker_gets_the_newest_values_first_and_the_rest_as_history(
        edge, host, tap, wire, tag_file):
    names = flood_tags(tag_file)
    gateway = edge(bus=LISTEN, url=tap.url, keepalive_s=600,
                   top={"mqtt": {"topics": False, "queue_mb": 32}})
    host.take("DBIRTH", "line1")
    tap.stalled = True
    flood(wire, gateway, 800)
    wire.send(0x1000, 0x35, 0x19, "01" + "00" * 7)
    gateway.wait_for(f"buses/line1/tags/{names[1]}", value=False)
    assert figures(gateway, congestions=lambda count: count > 0)["pending_bytes"] < 10 << 20
    tap.stalled = False

    figures(gateway, events_queued=0, pending_bytes=0, connections=1, dropped_queue_full=0)
    gateway.stop()
    host.take("NDEATH")
    assert [host.present("line1", name) for name in names] == [True] + [False] * 63
    current, past = host.changes("line1", names[1]), host.changes("line1", names[1], True)
    assert past and len(current) + len(past) >= 801
    assert [metric.ts for metric in current] == sorted(metric.ts for metric in current)


def test_a_spool_of_format_1_is_read(edge, host, tag_file, tmp_path):
    shutil.copytree(SAMPLE, tmp_path / "state")
    shutil.copy(SAMPLE / "tags.csv", tag_file)
    gateway = edge(bus=LISTEN, top={"state_dir": str(tmp_path / "state")})
    host.take("DDEATH", PUMP)
    figures(gateway, events_queued=0, dropped_unreadable=0, dropped_no_metric=0)
    assert {name: good_history(host, PUMP, name) for name in
            ("small", "wide", "real", "scaled", "flag", "text", "raw", "Device/State")} == {
        "small": [-1, 5], "wide": [2**64 - 1], "real": [1.5], "scaled": [0.3], "flag": [True],
        "text": ["温度"], "raw": [b"\0\xff"], "Device/State": ["running"]}
    first, _, stale = host.changes(PUMP, "small", historical=True)
    assert (first.ts, stale.quality) == (1797839502076, STALE)


def test_records_of_a_later_format_are_counted_and_the_rest_is_read(edge, host, tag_file, tmp_path):
    shutil.copytree(SAMPLE, tmp_path / "state")
    shutil.copy(SAMPLE / "tags.csv", tag_file)
    with contextlib.closing(sqlite3.connect(tmp_path / "state/sparkplug.spool")) as spool, spool:
        for chunk, records in spool.execute("SELECT id, records FROM chunks").fetchall():
            records = records.replace(b"line1-0x35\0\1", b"line1-0x35\0\2")
            fnv = functools.reduce(lambda fnv, byte: (fnv ^ byte) * 16777619 % 2**32, records,
                                   2166136261)
            spool.execute("UPDATE chunks SET checksum = ?, records = ? WHERE id = ?",
                          (fnv, records, chunk))
    gateway = edge(bus=LISTEN, top={"state_dir": str(tmp_path / "state")})
    lost = figures(gateway, events_queued=0, dropped_spool_damaged=0)["dropped_unreadable"]
    assert lost >= 8
    host.wait_for("", "Gateway/Lost Changes", lost)
    host.wait_for("line1", "Bus/Online", False, historical=True)
    gateway.wait_for_log("from a later version of ttgate")
    assert not host.messages("DDATA", PUMP)

"""Connections, the node's births and deaths, and the primary host."""
import contextlib
import signal

import pytest

from rig.check import refused
from rig.sparkplug import GOOD, REBIRTH, Host, Message, Rules, figures, named, send_counts
from rig.waiting import wait_until

CONNECT, PUBLISH, SUBSCRIBE, DISCONNECT = 1, 3, 8, 14


def packets(tap, kind):
    return [body for first, body in list(tap.packets) if first >> 4 == kind]


@pytest.mark.parametrize("version", ["3.1.1", "5"])
def test_connect_has_a_clean_session_and_the_will_and_subscriptions_come_first(
        edge, host, tap, version):
    edge(url=tap.url, version=version)
    host.take("DBIRTH", "line1")
    [connect] = packets(tap, CONNECT)
    assert connect[7] == 0b001110, "clean; a will at QoS 1, not retained"
    assert b"spBv1.0/plant/NDEATH/test" in connect
    if version == "5":
        assert (connect[10], connect[11], connect[16]) == (8, 0x27, 0x21), \
            "its properties are two limits, and no session expiry"
    assert [first >> 4 for first, _ in tap.packets[:5]] == [
        CONNECT, SUBSCRIBE, SUBSCRIBE, PUBLISH, PUBLISH]
    ncmd, dcmd = packets(tap, SUBSCRIBE)
    assert ncmd[:-1].endswith(b"spBv1.0/plant/NCMD/test") and ncmd[-1] & 3 == 1
    assert dcmd[:-1].endswith(b"spBv1.0/plant/DCMD/test/+") and dcmd[-1] & 3 == 1
    assert host.inbox.all[0].verb == "NBIRTH"


def test_the_node_birth_lists_its_metrics(edge, host):
    gateway = edge()
    birth = host.take("NBIRTH")
    assert {metric.name: metric.value for metric in birth.metrics} == {
        "bdSeq": 0, REBIRTH: False, "Gateway/Version": gateway.get("status").json["version"],
        "Gateway/Lost Changes": 0, "Gateway/Failed Commands": 0, "Gateway/Last Command Error": ""}
    assert {metric.quality for metric in birth.metrics} == {GOOD}


@pytest.mark.parametrize("version, reason", [("3.1.1", b""), ("5", b"\x04")])
def test_a_clean_stop_publishes_every_death_and_then_disconnects(
        run_pump, host, tap, version, reason):
    run_pump(url=tap.url, version=version).stop()
    host.take("DDEATH", "line1-0x35")
    host.take("DDEATH", "line1")
    assert host.take("NDEATH")["bdSeq"].value == 0
    [disconnect] = wait_until(lambda: packets(tap, DISCONNECT), "the DISCONNECT")
    assert disconnect[:1] == reason
    assert b"/NDEATH/" in packets(tap, PUBLISH)[-1]


def test_a_killed_gateway_dies_by_its_will(edge, host):
    gateway = edge()
    host.take("DBIRTH", "line1")
    gateway.kill()
    assert host.take("NDEATH")["bdSeq"].value == 0
    gateway.start()
    assert host.take("NBIRTH")["bdSeq"].value == 0


def test_bd_seq_counts_connections(edge, host, tap):
    edge(url=tap.url)
    for expected in range(3):
        assert host.take("NBIRTH")["bdSeq"].value == expected
        tap.cut()
        assert host.take("NDEATH")["bdSeq"].value == expected


def test_bd_seq_stays_at_0_while_no_connect_can_be_sent(new_broker, start):
    broker = new_broker()
    gateway = start(sparkplug={"group": "plant", "url": broker.url, "primary_host": "scada"})
    gateway.wait_for_log("sparkplug: cannot connect")
    with contextlib.closing(Host(broker.start())) as host:
        host.tell_state(True, 1)
        assert host.take("NBIRTH")["bdSeq"].value == 0


def test_after_a_broker_restart_all_is_born_again_and_commands_work(
        run_pump, host, broker, tap, pump):
    gateway = run_pump(url=tap.url, commands=True)
    host.take("NBIRTH")
    host.take("DBIRTH", "line1-0x35")
    tap.refusing = True
    broker.stop(signal.SIGKILL)
    figures(gateway, connected=False)
    assert gateway.get("/readyz").status == 503
    send_counts(pump.wire, gateway, [1, 2])
    broker.start()
    wait_until(lambda: host.connections == 2, "the host to be back")
    tap.refusing = False

    assert host.take("NBIRTH")["bdSeq"].value > 0
    assert host.take("DBIRTH", "line1-0x35")["count"].value == 2
    host.wait_for("line1-0x35", "count", 1, historical=True)
    host.command("line1-0x35", named("setpoint", "Int16", 7))
    host.wait_for("line1-0x35", "setpoint", 7)
    assert gateway.get("/readyz").status == 200


def test_a_rebirth_stops_data_until_every_birth_is_out(run_pump, host, wire):
    gateway = run_pump()  # commands are off, and a rebirth needs none
    first = host.take("NBIRTH")
    host.command("", named(REBIRTH, "Boolean", False))
    figures(gateway, commands_received=1, commands_refused=0, born=True, node_births=1)

    send_counts(wire, gateway, range(1, 500))
    host.ask_for_rebirth()
    figures(gateway, commands_received=2)
    send_counts(wire, gateway, range(500, 1000))
    again = host.take("NBIRTH")
    wait_until(lambda: host.present("line1-0x35", "count") == 999, "the last count")

    assert again["bdSeq"].value == first["bdSeq"].value
    at = host.inbox.all.index(again)
    assert [(message.verb, message.device) for message in host.inbox.all[at + 1:at + 3]] == [
        ("DBIRTH", "line1"), ("DBIRTH", "line1-0x35")]
    assert all(metric.value < 500 for message in host.inbox.all[:at] for metric in message.metrics
               if metric.name == "count" and metric.value is not None)
    assert not host.messages("NDEATH")
    wait_until(lambda: set(range(1, 1000)) <= {
        metric.value for message in list(host.inbox.all) for metric in message.metrics
        if metric.name == "count"}, "every count, as current or as history")


def test_births_wait_for_the_primary_host(edge, host):
    host.tell_state(False, 100)
    host.tell_state(True, 100, host_id="another")
    gateway = edge(primary_host="scada")
    figures(gateway, connected=True)
    host.tell_state(True, 99)
    figures(gateway, states_ignored=1)
    host.tell_state(None, None, raw="ONLINE")
    status = figures(gateway, states_ignored=2)
    assert status["waiting_for_host"] and status["messages_published"] == 0
    gateway.wait_for_log("ignored a message on spBv1.0/STATE/scada: .*set the host to Sparkplug 3")

    host.tell_state(True, 100)
    host.take("DBIRTH", "line1")
    figures(gateway, born=True, waiting_for_host=False, connections=1)


def test_the_primary_host_leaves_and_returns(run_pump, host, wire):
    host.tell_state(True, 200)
    gateway = run_pump(primary_host="scada")
    host.take("NBIRTH")
    host.take("DBIRTH", "line1-0x35")
    host.tell_state(False, 199)  # the will of a connection that it has replaced
    assert figures(gateway, states_ignored=1)["born"]

    host.tell_state(False, 200)
    assert host.take("NDEATH")["bdSeq"].value == 0
    figures(gateway, connections=2, connected=True, waiting_for_host=True, born=False)
    send_counts(wire, gateway, [1, 2, 3])
    host.tell_state(True, 300)

    assert host.take("NBIRTH")["bdSeq"].value == 1
    assert host.take("DBIRTH", "line1-0x35")["count"].value == 3
    host.wait_for("line1-0x35", "count", 2, historical=True)
    assert not {1, 2, 3} & set(host.values("line1-0x35", "count"))
    figures(gateway, connections=2)


@pytest.mark.parametrize("topics", [True, False])
def test_it_runs_beside_the_plain_topics_or_without_them(start, broker, host, topics):
    gateway = start(mqtt={"url": broker.url, "topics": topics}, sparkplug={"group": "plant"})
    host.take("DBIRTH", "line1")
    assert ("mqtt" in gateway.get("status").json) == topics
    if topics:
        broker.subscribe().take("status", online=True)
    assert b"\nttgate_sparkplug_born 1\n" in gateway.get("/metrics").body


@pytest.mark.parametrize("node, group, second_bus, why", [
    ("a/b", "plant", "line2", "a/b"),
    ("test", "a+", "line2", "without /, + and #"),
    ("test", "plant", "a#", "a#"),
    ("test", "plant", "LINE1", "Sparkplug"),
    ("test", "plant", "line1-0x35", "Sparkplug"),
])
def test_ids_that_would_break_a_topic_or_clash_are_refused(tmp_path, node, group, second_bus, why):
    path = tmp_path / "ttgate.yaml"
    path.write_text(f'id: "{node}"\nsparkplug: {{group: "{group}"}}\nbuses:\n'
                    f'  - {{name: line1, port: "sim:"}}\n'
                    f'  - {{name: "{second_bus}", port: "sim:"}}\n')
    [error] = refused("-c", path)
    assert why.lower() in error.removeprefix(str(path)).lower()


def test_off_it_is_not_there(start, tmp_path):
    gateway = start(state_dir=str(tmp_path / "state"))
    assert "sparkplug" not in gateway.get("status").json
    assert "sparkplug" not in gateway.log.replace(str(tmp_path), "")
    assert not list(tmp_path.glob("state/sparkplug*"))


def test_the_host_notices_a_broken_rule():
    def hears(seq=8, qos=0, device="line1"):
        rules = Rules()
        rules.births, rules.seq = {"": {1: None}, "line1": {2: None}}, 7
        rules.hear(Message(f"spBv1.0/plant/DDEATH/test/{device}", qos, False, 0, [],
                           rules.since_ms, seq))
    hears()
    for broken in {"seq": 9}, {"qos": 1}, {"device": "unborn"}:
        with pytest.raises((AssertionError, KeyError)):
            hears(**broken)

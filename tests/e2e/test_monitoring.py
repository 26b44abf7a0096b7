"""/metrics, and the alert rules and the dashboard that stand on it."""
import json
import re
import subprocess
import urllib.request
from string import Template
from urllib.parse import quote

import pytest
import yaml

from rig.gateway import ROOT
from rig.ports import free_port
from rig.waiting import wait_until

PROMETHEUS = ROOT / "integrations/prometheus"
RULES = yaml.safe_load((PROMETHEUS / "alerts.yml").read_text())["groups"][0]["rules"]


def promtool(*arguments, stdin=None):
    result = subprocess.run(["promtool", *arguments], input=stdin, capture_output=True)
    assert result.returncode == 0, result.stdout + result.stderr


def samples(gateway):
    lines = gateway.get("/metrics").body.decode().splitlines()
    pairs = [line.split(" ") for line in lines if not line.startswith("#")]
    assert len(dict(pairs)) == len(pairs), "a series is there twice"
    return {series: float(value) for series, value in pairs}


@pytest.fixture
def gateway(new_gateway, line1, wire, new_wire, broker, tmp_path):
    """Has every part on, and has lost two datagrams on line1."""
    gateway = new_gateway(buses=[line1(bitrate=500000), line1(name="line2", port=new_wire().url)],
                          mqtt={"url": broker.url}, sparkplug={"group": "plant"},
                          state_dir=str(tmp_path / "state")).start()
    wire.send(0x7100, 0x35, 0x19, "01")
    wire.sequence += 2
    wire.send(0x7100, 0x36, 0x19, "01")
    wait_until(lambda: gateway.get("buses/line1").json["counters"]["lost_tunnel_gap"] == 2)
    return gateway


def test_the_metrics_are_clean_and_have_each_loss_counter(gateway):
    promtool("check", "metrics", stdin=gateway.get("/metrics").body)
    metrics = samples(gateway)
    assert metrics['ttgate_bus_lost_tunnel_gap_total{bus="line1"}'] == 2
    assert metrics['ttgate_bus_devices_online{bus="line1"}'] == 2
    assert 'ttgate_bus_load_ratio{bus="line1"}' in metrics
    assert 'ttgate_bus_load_ratio{bus="line2"}' not in metrics, "an unknown load is not 0"

    owners = [(part, "", figures) for part, figures in gateway.get("status").json.items()
              if isinstance(figures, dict)]
    owners += [("bus", f',bus="{bus["name"]}"', bus["counters"])
               for bus in gateway.get("buses").json["buses"]]
    losses = {f'ttgate_losses_total{{part="{part}",cause="{name.partition("_")[2]}"{bus}}}': value
              for part, bus, figures in owners for name, value in figures.items()
              if re.search("lost|dropped", name)}
    assert losses == {key: value for key, value in metrics.items() if "losses" in key}
    assert sum(losses.values()) == 2


def test_requests_are_counted_and_timed(start):
    gateway = start(bus={"timeout_ms": 600})
    gateway.get("buses/line1/devices/0x36/registers/0x7100?length=1").expect(504)
    gateway.get("status", headers={"Origin": "https://page.example"}).expect(403)
    gateway.get("nothing").expect(404)

    metrics = {key.removeprefix("ttgate_http_"): value for key, value in samples(gateway).items()}
    assert [metrics[name + "_total"] for name in
            ("requests", "client_errors", "server_errors", "denied_requests")] == [3, 2, 1, 1]
    assert metrics['request_duration_seconds_count{kind="other"}'] == 2
    assert metrics['request_duration_seconds_sum{kind="command"}'] >= 0.6
    assert metrics['request_duration_seconds_bucket{kind="command",le="0.5"}'] == 0
    assert metrics['request_duration_seconds_bucket{kind="command",le="+Inf"}'] == 1


def test_every_alert_fires_when_it_should():
    promtool("test", "rules", PROMETHEUS / "alerts.test.yml")
    tests = yaml.safe_load((PROMETHEUS / "alerts.test.yml").read_text())["tests"]
    assert {rule["alert"] for rule in RULES} == {
        case["alertname"] for test in tests for case in test["alert_rule_test"]
        if "exp_alerts" in case}


def test_the_rules_and_the_manual_name_only_metrics_that_exist(gateway):
    families = set(re.findall(r"# TYPE (\w+)", gateway.get("/metrics").body.decode()))
    manual = (ROOT / "docs/monitoring.md").read_text()
    named = re.findall(r"ttgate_\w*[a-z]\b", manual + " ".join(rule["expr"] for rule in RULES))
    assert len(named) > len(RULES) and set(named) - families == set()
    assert [rule["alert"] for rule in RULES if rule["alert"] not in manual] == []


def test_a_real_prometheus_has_data_for_every_panel(gateway, cleanup, tmp_path):
    config = yaml.safe_load((PROMETHEUS / "prometheus.yml").read_text())
    instance = f"127.0.0.1:{gateway.port}"
    config["global"]["scrape_interval"] = "1s"
    config["rule_files"] = [str(PROMETHEUS / name) for name in config["rule_files"]]
    config["scrape_configs"][0]["static_configs"] = [{"targets": [instance]}]
    (tmp_path / "prometheus.yml").write_text(yaml.safe_dump(config))
    port = free_port()
    prometheus = cleanup.enter_context(subprocess.Popen(
        ["prometheus", f"--config.file={tmp_path}/prometheus.yml",
         f"--storage.tsdb.path={tmp_path}/data", f"--web.listen-address=127.0.0.1:{port}"]))
    cleanup.callback(prometheus.kill)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def has_data(expression):
        query = Template(expression).substitute(instance=instance, bus=".*", __range="1h",
                                                __rate_interval="5m")
        try:
            with direct.open(f"http://127.0.0.1:{port}/api/v1/query?query={quote(query)}") as reply:
                return json.load(reply)["data"]["result"]
        except OSError:  # it is still starting
            return False

    dashboard = json.loads((ROOT / "integrations/grafana/dashboard.json").read_text())
    expressions = [target["expr"] for panel in dashboard["panels"]
                   for target in panel.get("targets", [])]
    assert len(expressions) > 20
    for expression in expressions:
        wait_until(lambda: has_data(expression), expression)

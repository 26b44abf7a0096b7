"""The configuration file, through `ttgate check`."""
import re

import pytest
import yaml

from rig.check import assert_findings, refused, understood, write
from rig.gateway import ROOT, ttgate

BUS = "buses: [{port: can0}]\n"
SECRET = "hunter2hunter2hunter2"


@pytest.fixture
def check(tmp_path):
    def run(judge, content, **env):
        write(tmp_path / "a.yaml", content)
        return judge("-c", "a.yaml", cwd=tmp_path, env=env)
    return run


def test_the_example_is_valid_and_summed_up():
    result = ttgate("check", "-c", ROOT / "config/examples/ttgate.yaml")
    assert (result.returncode, result.stderr) == (0, "")
    assert "bus line1 on can0: 7 tags; may send reads, probes and polls, but no" in result.stdout


def test_the_examples_commented_defaults_are_the_defaults(check, tmp_path):
    example = (ROOT / "config/examples/ttgate.yaml").read_text()
    write(tmp_path / "line1.csv", "name,address,type")
    uncommented, count = re.subn(r"(?m)^( *)# (\w+: (?!.*example))", r"\1\2", example)
    assert count >= 10
    assert check(understood, uncommented) == check(understood, example)


def test_the_summary_says_what_each_bus_may_transmit(check):
    result = check(lambda *arguments, **options: ttgate("check", *arguments, **options), """
        buses:
          - {port: can0, access: listen}
          - {port: can1, access: write, role: host, writable: [0x2000-0x20FF]}""")
    assert "can0: 0 tags; never transmits\n" in result.stdout
    assert "change states, and write 0x2000-0x20FF; answers as the host\n" in result.stdout


def test_defaults(check):
    config, warnings = check(understood, "id: a\n" + BUS + "mqtt:\nsparkplug: {group: g}")
    broker = {"url": "mqtt://127.0.0.1:1883", "version": "auto", "keepalive_s": 10}
    assert not warnings
    assert config == {
        "id": "a", "spool_mb": 256,
        "buses": [{"name": "can0", "port": "can0", "fd": False, "restart_ms": 100, "access": "read",
                   "role": "observer", "byte_order": "little", "root_protocol": "A002",
                   "timeout_ms": 250, "queue_timeout_ms": 5000, "device_timeout_ms": 5000,
                   "tx_share": 0.3, "writable": ["0x2000-0x3FFF", "0x5000-0xFFFF"],
                   "groups": ["0x60-0x6F"], "mirror_functions": [0x06, 0x17, 0x18, 0x19],
                   "produce_function": 0x19}],
        "mqtt": {**broker, "client_id": "ttgate-a", "prefix": "ttcanopen", "qos": 1,
                 "state_interval_ms": 100, "event_batch_ms": 0, "queue_mb": 4, "commands": False,
                 "topics": True},
        "sparkplug": {**broker, "client_id": "ttgate-a-sparkplug", "group": "g", "batch_ms": 100,
                      "commands": False},
        "http": {"listen": "127.0.0.1:8080", "allow_anonymous": False, "allowed_hosts": [],
                 "cors_origins": [], "max_connections": 256, "max_streams": 16,
                 "idle_timeout_s": 30}}


EVERY_KEY = """
id: plant1
state_dir: /var/lib/ttgate
spool_mb: 7
buses:
  - {name: line1, port: can1, bitrate: 500000, fd: true, data_bitrate: 2000000, restart_ms: 0,
     access: write, role: host, address: 0x60, byte_order: big, root_protocol: A000, timeout_ms: 1,
     queue_timeout_ms: 2, device_timeout_ms: 3, tx_share: 0.5, writable: [0x2000-0x2001],
     groups: [0x50-0x52, 0x70-0x7F], mirror_functions: [0x17], produce_function: 0x06,
     device_heartbeat: {address: 0xF100, state_at: 0, clock_at: 1, rx_errors_at: 2,
                        tx_errors_at: 63}}
mqtt: {url: "mqtts://[::1]:1", version: 3.1.1, client_id: c, keepalive_s: 5, username: u,
       password: (hidden), ca_file: ca, cert_file: cert, key_file: key, prefix: 厂/a, qos: 0,
       state_interval_ms: 0, event_batch_ms: 9, queue_mb: 1, commands: true, topics: true}
sparkplug: {url: "mqtt://scada:2", version: 5, client_id: d, keepalive_s: 6, group: g,
            primary_host: h, batch_ms: 8, commands: true}
http: {listen: "0.0.0.0:0", allow_anonymous: false, cert_file: cert, key_file: key,
       tokens: [{name: hmi, access: write, token: (hidden)}], allowed_hosts: [gw.example],
       cors_origins: ["https://hmi.example:8443"], max_connections: 3, max_streams: 2,
       idle_timeout_s: 1}
"""


def test_every_key_arrives_and_no_secret_is_printed(check, tmp_path):
    for name in "ca", "cert", "key":
        write(tmp_path / name, "")
    config, warnings = check(understood, "version: 1" + EVERY_KEY.replace("(hidden)", SECRET))
    assert (config, warnings) == (yaml.safe_load(EVERY_KEY), [])


def test_the_manual_names_every_key():
    manual = (ROOT / "docs/configuration.md").read_text()
    keys = set(re.findall(r"(\w+):\s", EVERY_KEY))
    assert len(keys) > 50
    assert [key for key in keys if f"`{key}`" not in manual] == []


def test_every_mistake_is_reported_in_one_run(check):
    errors = check(refused, """id: plant 1
buses:
  - name: a
    port: can0
    acess: write
    role: host
    address: 35
    timeout_ms: 1s
    writable: [0x3000-0x2000]
    tags: absent.csv
  - name: a
    port: tcp://x
    fd: maybe
    fd: true
mqtt:
  qos: 2
  zebra: 1
  username: ${TEST_UNSET}
http: {listen: "0.0.0.0:80"}
""")
    assert_findings(errors, "a.yaml", [
        (1, "A-Z, a-z, 0-9"), (5, 'did you mean "access"?'), (6, "access: write"),
        (7, "write 0x35 or 0x23"), (8, "whole decimal number"), (9, "backwards"),
        (10, '"absent.csv" cannot be read'), (11, "another bus is named a"), (12, "not a port"),
        (13, "true or false"), (14, "already on line 13"), (16, "from 0 to 1"),
        (17, "the nearest is"), (18, "TEST_UNSET is not set"), (19, "not loopback")])


def test_a_scenario_is_found_beside_the_file_and_checked(tmp_path):
    write(tmp_path / "a.yaml", "buses: [{port: 'sim:plant.yaml'}]")
    write(tmp_path / "plant.yaml", (ROOT / "config/examples/demo/lift.yaml").read_text())
    assert understood("-c", tmp_path / "a.yaml")[1] == []
    write(tmp_path / "plant.yaml", "devics: []")
    assert "plant.yaml:1: unknown key" in "".join(refused("-c", tmp_path / "a.yaml"))


def bus(keys):
    return "buses: [{port: can0, %s}]" % keys


def port(*texts):
    return "buses: [%s]" % ", ".join("{port: '%s'}" % text for text in texts)


@pytest.mark.parametrize("content, words", [
    ("", "there is no bus"),
    ("buses: []", "there is no bus"),
    ("buses: can0", "must be a list"),
    ("buses: [{name: a}]", 'lacks the key "port"'),
    ("- 1", '"key: value"'),
    ("version: 2\nfuture: 1", "upgrade ttgate"),
    (BUS + "---\n" + BUS, "second YAML document"),
    ("buses:\n  - port: sim:\n", 'write "sim:" in quotes'),
    ("buses:\n\t- port: can0", "not tabs"),
    ("```yaml\n" + BUS + "```", "backticks"),
    ("id:\u00A0a\n" + BUS, "no-break space"),
    (BUS.encode() + b"# 20 \xB0C", "a.yaml:2: this is not UTF-8"),
    (BUS + "id: '${a b}'", "$${"),
    (bus("address: 0x00"), "for broadcasts"),
    (bus("address: 0x06, groups: [0x06]"), "a group"),
    (bus("groups: [0x00-0x02]"), "broadcast"),
    (bus("produce_function: 0x09"), "carries no registers"),
    (bus("mirror_functions: [0x1E]"), "carries no registers"),
    (bus("mirror_functions: []"), "at least 0x19"),
    (bus("data_bitrate: 2000000"), "fd: true"),
    (bus("tx_share: 30"), "to 1"),
    (bus("tags_encoding: klingon"), "iconv -l"),
    (bus("device_heartbeat: {address: 0x7000}"), "0x8000"),
    (bus("device_heartbeat: {address: 0xF100, state_at: 8}"), "from 0 to 7"),
    (bus("device_heartbeat: {address: 0xF100, state_at: 1, clock_at: 1}"), "another field"),
    (port("cannelloni://127.0.0.1:1"), "?listen="),
    (port("cannelloni://127.0.0.1:1?listen=0.0.0.0:1"), "its own listen address"),
    (port("cannelloni://a:1?listen=127.0.0.1:5", "cannelloni://b:1?listen=0.0.0.0:5"), "UDP port"),
    (port("cannelloni://a:65536?listen=b:1"), "65535"),
    (port("slcan://dev/x"), "three slashes"),
    (port("slcan:///dev/x", "slcan:///dev/x"), "already uses"),
    (port("/dev/ttyACM0"), "slcan:///dev/ttyACM0"),
    (port("replay:a?speed=0"), "write max"),
    (port("replay:a?sped=1"), "only ?speed="),
    (BUS + "mqtt: {commands: true}", "commands need an id"),
    (BUS + "sparkplug: {group: g, commands: yes}", "commands need an id"),
    (BUS + "id: a\nmqtt: {commands: true, topics: false}", "topics: false"),
    (BUS + "mqtt: {url: 'broker:1883'}", "mqtt://HOST:PORT"),
    (BUS + "mqtt: {prefix: a/#}", "no + or #"),
    (BUS + "mqtt: {keepalive_s: 4}", "from 5"),
    (BUS + "mqtt: {ca_file: a.yaml}", "mqtts://"),
    (BUS + "mqtt: {url: 'mqtts://b', ca_file: absent}", "cannot be read"),
    (port("can0", "CAN0") + "\nsparkplug: {group: g}", "share a Sparkplug device id"),
    (port("a-0X3f", "A", "a-0x3") + "\nsparkplug: {group: g}", "a-0X3f and A would share"),
    (BUS + "sparkplug:", 'lacks the key "group"'),
    (BUS + "sparkplug: {group: a/b}", "without /"),
    (BUS + "mqtt: {client_id: c}\nsparkplug: {group: g, client_id: c}", "its own"),
    (BUS + "http: {listen: '[::]:80', tokens: []}", "not loopback"),
    (BUS + "http: {listen: '127.0.0.1.example:80'}", "not loopback"),
    (BUS + "http: {listen: 8080}", "HOST:PORT"),
    (BUS + "http: {cert_file: a.yaml}", "add key_file"),
    (BUS + "http: {tokens: [{access: write}]}", "no secret"),
    (BUS + "http: {tokens: [{token: ''}]}", "no value"),
    (BUS + "http: {cors_origins: ['https://a/']}", "no / at the end"),
])
def test_a_mistake_gets_one_message(check, content, words):
    [error] = check(refused, content)
    assert words in error


@pytest.mark.parametrize("section", [
    "mqtt: {url: 'mqtt://user:%s@broker'}", "mqtt: {url: 'mqtt://user:%s'}",
    "mqtt: {url: 'mqtt://broker?password=%s'}", "mqtt: {password: %s}",
    "mqtt: {username: u, password:%s}", "mqtt: {username: u, password: a,%s}",
    "mqtt: {username: u, password: *%s}", "mqtt: {username: u, password: !%s }",
    "mqtt: {username: u, password: [%s]}", "mqtt: {username: u, password_file: %s}",
    "mqtt: {username: u, pasword: %s}", "mqtt: {username: u, password: '%s}",
    "http: {tokens: [%s]}", "http: {tokens: %s}", "http: {tokens: [{token: '%s '}]}",
    "http: {tokens: [{token: &a %s}, {token: *a}]}",
])
def test_no_finding_shows_a_secret(check, section):
    errors = check(refused, BUS + section % SECRET)
    assert errors and "hunter2" not in "".join(errors)


@pytest.mark.parametrize("content, words", [
    ("buses: [{port: 'replay:a.log', access: write}]", "always"),
    (port("can0") + "\nmqtt: {url: 'mqtt://b', username: u, password: p}", "unencrypted"),
    (BUS + "http: {listen: '0.0.0.0:1', tokens: [{token: a}]}", "can be guessed"),
    (BUS + "http: {allow_anonymous: true, tokens: [{token: a}]}", "guard everything"),
])
def test_what_is_doubtful_is_a_warning(check, content, words):
    config, [warning] = check(understood, content)
    assert "warning: " in warning and words in warning
    assert config["buses"][0]["access"] != "write" and not config["http"]["allow_anonymous"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le"])
@pytest.mark.parametrize("mark, end", [("\uFEFF", "\r\n"), ("\uFEFF", "\r")])
def test_marks_encodings_and_line_ends(check, encoding, mark, end):
    text = mark + end.join(["buses:", "  - port: can0", "mqtt:", "  prefix: 工厂", ""])
    assert check(understood, text.encode(encoding))[0]["mqtt"]["prefix"] == "工厂"
    assert_findings(check(refused, (text + "  qoss: 1").encode(encoding)), "a.yaml", [(5, "qos")])


def test_variables(check):
    config, _ = check(understood, BUS + "mqtt:\n  prefix: ${A}/${B:-b}/$${A}\n  qos: ${Q}",
                      A="x: [y", Q="0")
    assert (config["mqtt"]["prefix"], config["mqtt"]["qos"]) == ("x: [y/b/${A}", 0)


def test_buses_share_settings_through_an_anchor(check):
    config, _ = check(understood, "buses:\n- &first {port: can0, access: listen, timeout_ms: 9}\n"
                                  "- {port: can1, <<: *first, timeout_ms: 8}")
    assert [(each["name"], each["access"], each["timeout_ms"]) for each in config["buses"]] == [
        ("can0", "listen", 9), ("can1", "listen", 8)]


LIMITS = {
    "limit of 1024 KiB": "#" * (2**20 + 1),
    "16 deep": "[" * 100000,
    "100000 values": "a0: &a0 [x]\n" + "".join(
        f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12)),
    "1024 keys": "".join(f"k{n}: 1\n" for n in range(50000)),
    "256 anchors": "- &a 1\n" * 300,
    "64 buses": port(*(f"can{n}" for n in range(65))),
}


@pytest.mark.parametrize("words", LIMITS)
def test_limits(check, words):
    [error] = check(refused, LIMITS[words])
    assert words in error

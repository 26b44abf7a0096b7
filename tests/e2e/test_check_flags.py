"""Flags and environment variables, with and without a file."""
import re

import pytest

from rig.check import refused, understood, write
from rig.gateway import ttgate

ENVIRONMENT = {
    "TTGATE_ID": "env", "TTGATE_BUS": " can0  b=cannelloni://peer:1?listen=0.0.0.0:2",
    "TTGATE_ACCESS": "write", "TTGATE_BITRATE": "250000", "TTGATE_MQTT": "mqtts://env",
    "TTGATE_MQTT_USERNAME": "u", "TTGATE_MQTT_PASSWORD": "p", "TTGATE_HTTP": "127.0.0.1:1",
    "TTGATE_TOKEN": "0123456789abcdef", "TTGATE_STATE_DIR": "state",
}


def buses(config):
    return [(bus["name"], bus["access"]) for bus in config["buses"]]


def test_variables_alone(tmp_path):
    write(tmp_path / "t.csv", "name,address,type\n液位,0x1000,u8".encode("gbk"))
    config, _ = understood(cwd=tmp_path, env={**ENVIRONMENT, "TTGATE_TAGS": "t.csv",
                                              "TTGATE_TAGS_ENCODING": "gbk"})
    assert (config["id"], config["state_dir"]) == ("env", "state")
    assert buses(config) == [("can0", "write"), ("b", "write")]
    assert config["buses"][1]["bitrate"] == 250000
    assert config["buses"][1]["tags"][0]["name"] == "液位"
    assert [config["mqtt"][key] for key in ("url", "username", "password")] == [
        "mqtts://env:8883", "u", "(hidden)"]
    assert config["http"]["tokens"] == [{"name": "token1", "access": "write", "token": "(hidden)"}]


def test_secrets_from_files_and_empty_variables(tmp_path):
    write(tmp_path / "secret", "0123456789abcdef\n")
    config, _ = understood(cwd=tmp_path, env={
        **ENVIRONMENT, "TTGATE_TOKEN": "", "TTGATE_TOKEN_FILE": "secret",
        "TTGATE_MQTT_PASSWORD": "", "TTGATE_MQTT_PASSWORD_FILE": "secret"})
    assert len(config["http"]["tokens"]) == 1 and "password" in config["mqtt"]


def test_flags_beat_variables():
    config, _ = understood("--id", "flag", "--bus", "sim:", "--bus", "sim:", "--access", "listen",
                           "--mqtt", "mqtts://flag:1", "--http", "[::1]:2", env=ENVIRONMENT)
    assert buses(config) == [("sim", "listen"), ("sim2", "listen")]
    assert (config["id"], config["mqtt"]["url"], config["http"]["listen"]) == (
        "flag", "mqtts://flag:1", "[::1]:2")


def test_with_a_file_three_variables_fill_gaps_and_flags_win(tmp_path):
    path = tmp_path / "a.yaml"
    write(path, "buses: [{port: can5}]")
    config, _ = understood(env={**ENVIRONMENT, "TTGATE_CONFIG": str(path)})
    assert (config["id"], config["state_dir"], config["http"]["listen"]) == (
        "env", "state", "127.0.0.1:1")
    assert buses(config) == [("can5", "read")]
    assert "mqtt" not in config and "tokens" not in config["http"]

    write(path, "id: file\nstate_dir: here\nbuses: [{port: can5}]\nmqtt: {qos: 0}")
    config, _ = understood("-c", path, "--bus", "x=can6", "--access", "write", "--mqtt", "mqtt://f",
                           env=ENVIRONMENT)
    assert (config["id"], config["state_dir"]) == ("file", str(tmp_path / "here"))
    assert buses(config) == [("can5", "read"), ("x", "write")]
    assert (config["mqtt"]["url"], config["mqtt"]["qos"]) == ("mqtt://f:1883", 0)


def test_a_variable_that_a_file_overrules_is_warned_of(tmp_path):
    write(tmp_path / "a.yaml", "buses: [{port: '${TTGATE_BUS}', access: write}]")
    _, [warning] = understood("-c", tmp_path / "a.yaml",
                              env={"TTGATE_BUS": "can0", "TTGATE_ACCESS": "listen"})
    assert warning.startswith("TTGATE_ACCESS: warning: has no effect")


def test_access_that_would_apply_to_nothing_is_refused(tmp_path):
    write(tmp_path / "a.yaml", "buses: [{port: can0, access: write}]")
    [error] = refused("-c", tmp_path / "a.yaml", "--access", "listen")
    assert error.startswith("--access: applies only to the buses of --bus")


def test_a_mistake_names_its_flag_or_variable():
    errors = refused("--bus", "a b=can0", "--http", "0.0.0.0:1", env={"TTGATE_BITRATE": "500k"})
    assert [error.split(":")[0] for error in errors] == ["--bus", "TTGATE_BITRATE", "--http"]


def test_listening_off_loopback_can_be_allowed():
    arguments = "--bus", "can0", "--http", "0.0.0.0:1"
    assert understood(*arguments, "--allow-anonymous")[0]["http"]["allow_anonymous"]
    assert understood(*arguments, env={"TTGATE_ALLOW_ANONYMOUS": "1"})[0]["http"]["allow_anonymous"]
    assert refused(*arguments, env={"TTGATE_ALLOW_ANONYMOUS": "0"})


def test_the_id_is_the_host_name_except_in_a_container():
    assert re.fullmatch(r"[A-Za-z0-9_-]+", understood("--bus", "can0")[0]["id"])
    [error] = refused("--bus", "can0", env={"TTGATE_REQUIRE_ID": "1"})
    assert "set TTGATE_ID" in error


@pytest.mark.parametrize("arguments, words", [
    ([], "give -c FILE or --bus PORT"), (["a.yaml"], "-c FILE"), (["--nope"], "--help"),
    (["-c"], "--help"), (["-c", "a", "-c", "b"], "twice"), (["-c", "/"], "Is a directory"),
    (["-c", "/absent.yaml"], "/absent.yaml: cannot be read"),
])
def test_bad_usage(arguments, words):
    result = ttgate("check", *arguments)
    assert result.returncode == 2 and words in result.stderr


def test_the_file_may_be_a_pipe():
    config, _ = understood("-c", "/dev/stdin", stdin="buses: [{port: can7}]")
    assert buses(config) == [("can7", "read")]

"""How the client reaches a gateway: tokens, TLS, proxies, broken replies, and the health check."""
import subprocess
import threading
from pathlib import Path

import pytest

from rig.client import Client, FakeGateway
from rig.device import Device
from rig.ports import free_port

WRITE = ("write", "0x35", "0x7600", "u8", 1)
TOKENS = [{"token": "s3cret-writer", "access": "write"}, {"token": "s3cret-reader"}]


@pytest.fixture
def certificate(tmp_path):
    """Makes a self-signed one, and returns the keys of `http` that name it."""
    def make(name):
        cert, key = tmp_path / f"{name[:2]}.pem", tmp_path / f"{name[:2]}.key"
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                        "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=gateway", "-addext",
                        f"subjectAltName={name}", "-out", cert, "-keyout", key],
                       check=True, capture_output=True)
        return {"cert_file": str(cert), "key_file": str(key)}
    return make


def test_tokens(start, wire, tmp_path):
    Device(wire, 0x35, {0x7600: "00"})
    url = start(http={"tokens": TOKENS}).url
    assert "TTGATE_TOKEN" in Client(url).expect("failed", *WRITE)["detail"]
    reader = Client(url, TTGATE_TOKEN="s3cret-reader")
    assert reader.expect("failed", *WRITE)["code"] == "forbidden"
    assert wire.inbox.all == []

    path = tmp_path / "token"
    path.write_text("s3cret-writer\r\n", encoding="utf-16")
    reader.expect("done", *WRITE, "--token-file", path)
    Client(url + "/api/v1/", TTGATE_TOKEN_FILE=str(path)).expect("done", *WRITE)


def test_no_message_repeats_a_secret(tmp_path):
    host = f"127.0.0.1:{free_port()}"
    (tmp_path / "token").write_text("s3cret\nX-Other: header\n")
    for arguments, message in [(["--token", "s3cret"], "process list"),
                               (["--url", f"http://me:s3cret@{host}"], "no user or password"),
                               (["--url", f"http://{host}/?token=s3cret"], "plainly"),
                               (["--url", f"ftp://{host}"], "http:// or https://"),
                               (["--token-file", tmp_path / "token"], "one word")]:
        said = Client(host).refuse("scan", *arguments)
        assert message in said and "s3cret" not in said


def test_https_trusts_only_the_given_authority(start, certificate):
    own, other = certificate("IP:127.0.0.1"), certificate("DNS:gateway.test")
    cli = Client(start(http=own).url.replace("http", "https"))
    cli.expect("done", "devices", "--ca-file", own["cert_file"])
    assert "--ca-file" in cli.expect("failed", *WRITE)["detail"]
    cli.expect("failed", "devices", "--ca-file", other["cert_file"])
    assert "https://" in Client(f"127.0.0.1:{free_port()}").refuse(
        "devices", "--ca-file", own["cert_file"])


def test_loopback_takes_no_proxy(start, cleanup):
    proxy = FakeGateway(cleanup, lambda handler: None)
    gateway = start()
    for host in ("127.0.0.1", "localhost"):
        Client(f"{host}:{gateway.port}", http_proxy=proxy.url, ALL_PROXY=proxy.url, no_proxy="",
               NO_PROXY="").expect("done", "devices")
    assert proxy.requests == []


@pytest.mark.parametrize("answer", [
    lambda handler: None,
    lambda handler: handler.reply(502, "<html>Bad Gateway</html>", "text/html"),
    lambda handler: handler.reply(503, '{"message":"no upstream"}'),
    lambda handler: handler.reply(307, "", Location=handler.path),
    lambda handler: handler.reply(200, '{"confirmed":tr'),
    lambda handler: handler.reply(200, '{"replies":[7,{"data":1}],"missing":{}}'),
], ids=["hangs up", "proxy page", "proxy JSON", "redirect", "cut short", "other JSON"])
def test_a_write_without_a_good_reply_is_unknown_and_goes_out_once(cleanup, answer):
    fake = FakeGateway(cleanup, answer)
    Client(fake.url + "/plant/").expect("unknown", *WRITE)
    assert fake.requests == [("GET", "/plant/api/v1/buses"),
                             ("PUT", "/plant/api/v1/buses/line1/devices/0x35/registers/0x7600")]


def test_a_stalled_write_shows_progress_and_is_unknown(cleanup):
    released = threading.Event()
    fake = FakeGateway(cleanup, lambda handler: released.wait())
    cleanup.callback(released.set)
    said = Client(fake.url).run(*WRITE, "--timeout", 3, "--progress", status=1).stderr
    assert "waiting for the reply: " in said and "unknown: " in said and "--timeout" in said


def test_an_unreachable_gateway_wrote_nothing():
    assert "cannot reach" in Client(f"127.0.0.1:{free_port()}").expect("failed", *WRITE)["detail"]


@pytest.mark.parametrize("flag, content_type, body", [
    ("--json", "text/event-stream", 'event: lost\ndata: {"lost":7}\n\ndata: {"topic":"a"}\n\n'),
    ("--candump", "text/plain", "# lost 7 frames\n(1.000000) line1 10035CF1#11\n"),
])
def test_watch_tells_of_loss(cleanup, flag, content_type, body):
    fake = FakeGateway(cleanup, lambda handler: handler.reply(200, body, content_type))
    result = Client(fake.url).run("watch", flag, "--count", 1, status=1)
    assert "lost" in result.stdout and "partial: 7 were lost" in result.stderr


def test_the_gateway_does_not_load_libcurl(start):
    loaded = Path(f"/proc/{start().process.pid}/maps").read_text()
    assert "libmicrohttpd" in loaded and "libcurl" not in loaded


def test_health_follows_the_variables_of_run(start):
    gateway = start(http={"tokens": TOKENS})
    cli = Client("", TTGATE_HTTP=f"0.0.0.0:{gateway.port}", TTGATE_TOKEN_FILE="/absent")
    assert cli.rows("health") == ["alive"]
    assert cli.rows("health", "--ready") == ["ready"]
    gateway.stop()
    assert "not alive" in cli.run("health", status=1).stderr


def test_health_follows_the_file_whatever_else_is_wrong_with_it(start, certificate, tmp_path):
    http = certificate("DNS:gateway.test")
    gateway = start(bus={"port": f"slcan://{tmp_path}/unplugged"}, http=http)
    with open(gateway.config_path, "a") as file:
        file.write("half_edited: ${UNSET_SECRET}\n")
    cli = Client("", TTGATE_CONFIG=str(gateway.config_path),
                 TTGATE_HTTP=f"127.0.0.1:{free_port()}")
    assert cli.rows("health") == ["alive"]
    assert "line1" in cli.run("health", "--ready", status=1).stderr
    cli.run("health", "--url", f"https://127.0.0.1:{gateway.port}", "--ca-file", http["cert_file"],
            status=1)
    assert "absent.yaml" in cli.refuse("health", "-c", tmp_path / "absent.yaml")


def test_another_server_is_not_a_healthy_gateway(cleanup):
    fake = FakeGateway(cleanup, lambda handler: handler.reply(200, '{"status":"ok"}'))
    assert "no gateway" in Client(fake.url).run("health", status=1).stderr

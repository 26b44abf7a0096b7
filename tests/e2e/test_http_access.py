"""Who is let in: tokens, TLS, and what a web page in the engineer's browser can do."""
import contextlib
import http.client
import socket
import ssl
import subprocess
from pathlib import Path

import pytest

from rig.device import Device
from rig.gateway import ttgate
from rig.openapi import operations
from rig.stream import Stream
from rig.waiting import PATIENCE, wait_until

READER, WRITER = "reader-0123456789abcdef", "writer-0123456789abcdef"
TOKENS = [{"token": READER, "name": "viewer"}, {"token": WRITER, "name": "ops", "access": "write"}]
REGISTER = "buses/line1/devices/0x35/registers/0x7500"
PUBLIC = {"/", "/console/{file}", "/healthz", "/readyz"}
HALF_A_HELLO = b"\x16\x03\x01"


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def assert_nothing_was_sent(gateway, wire, headers=None):
    """A write that is let in must be the next frame on the wire."""
    gateway.put(REGISTER, {"data": "EE", "confirm": False}, headers=headers).expect(202)
    wire.expect(0x7500, 0x35, 0x17, "EE")


def test_tokens_guard_every_route_but_health_and_the_consoles_files(start, wire):
    gateway = start(http={"tokens": TOKENS})
    for operation in operations():
        for headers in ({}, bearer(WRITER[:-1]), {"Authorization": f"Basic {WRITER}"}):
            reply = gateway.request(operation.method, operation.example_path, headers=headers)
            if operation.path in PUBLIC:
                assert reply.status != 401, operation.path
            else:
                reply.expect(401, code="unauthorized")
                assert reply.headers["WWW-Authenticate"].startswith("Bearer")
    gateway.get("no/such/route").expect(401)
    gateway.get(f"status?token={WRITER}").expect(401)
    gateway.put(REGISTER, {"data": "01"}).expect(401)
    assert_nothing_was_sent(gateway, wire, bearer(WRITER))


def test_a_read_token_changes_nothing(start, wire, tmp_path):
    (tmp_path / "tags.csv").write_text("name,address,type,access\nsetpoint,0x2400,u16,rw\n")
    gateway = start(bus={"tags": "tags.csv", "role": "host", "address": "0x06"},
                    http={"tokens": TOKENS})
    wire.expect(0x2400, 0x00, 0x09, [2])  # the tag's first value
    wire.send(0x2400, 0x36, 0x19, "0000")
    gateway.headers = bearer(READER)
    gateway.get("access").expect(200, access="read", token="viewer")
    gateway.get("access", headers=bearer(WRITER)).expect(200, access="write", token="ops")

    changes = [each for each in operations()
               if each.method != "GET" and not each.path.endswith("/scan")]
    assert len(changes) >= 10
    for each in changes:
        gateway.request(each.method, each.example_path, each.example_body).expect(
            403, code="forbidden")
    assert_nothing_was_sent(gateway, wire, bearer(WRITER))
    gateway.wait_for_log(r"rest 127\.0\.0\.1:\d+ \(token ops\)")

    Device(wire, 0x35, {0x7500: "2A"})
    gateway.get(REGISTER + "?length=1").expect(200, data="2A")


def test_a_reload_revokes_a_token_and_ends_its_streams(start, wire):
    gateway = start(http={"tokens": TOKENS})
    with Stream(gateway, "buses/line1/frames", bearer(READER)) as revoked, \
            Stream(gateway, "buses/line1/frames", bearer(WRITER)) as kept:
        gateway.config["http"]["tokens"] = TOKENS[1:]
        gateway.write_config()
        gateway.post("reload", headers=bearer(WRITER)).expect(200, reloaded=True)
        wire.send(0x7100, 0x35, 0x19, "01")
        assert kept.next()["data"] == "01"
        assert [event for event in revoked.events() if event.name != "comment"] == []
    gateway.get("status", headers=bearer(READER)).expect(401)


def test_no_secret_is_shown(start, tmp_path):
    (tmp_path / "token").write_text(READER + "\n")
    stranger = "stranger-0123456789abcdef"
    gateway = start(env={"OPS_TOKEN": WRITER}, http={
        "tokens": [{"token_file": "token"}, {"token": "${OPS_TOKEN}", "access": "write"}]})
    gateway.headers = bearer(WRITER)
    replies = [gateway.get(path) for path in ("status", "buses", "access", "/metrics", "/readyz",
                                              "openapi.json", f"status?token={WRITER}")]
    replies += [gateway.get("status", headers=bearer(token)) for token in (READER, stranger)]
    replies += [gateway.put(REGISTER, {"data": "01", "confirm": False}), gateway.post("reload")]
    gateway.config_path.write_text(f"buses: []\nhttp:\n  tokens: [{{token: {WRITER} x}}]\n")
    replies.append(gateway.post("reload"))
    assert [reply.status for reply in replies[-6:]] == [400, 200, 401, 202, 200, 400]

    shown = Path(f"/proc/{gateway.process.pid}/cmdline").read_text()
    gateway.stop()
    shown += gateway.log + "".join(f"{reply.headers}{reply.body}" for reply in replies)
    assert not [secret for secret in (READER, WRITER, stranger) if secret in shown]


def test_a_page_from_elsewhere_cannot_drive_a_gateway_on_loopback(start, wire):
    gateway = start()
    page = {"Origin": "https://page.example"}
    rebound = {"Host": f"page.example:{gateway.port}",
               "Origin": f"http://page.example:{gateway.port}"}
    for headers in (page, rebound, {"Origin": "null"}, {"Origin": "http://127.0.0.1:1"},
                    {"Sec-Fetch-Site": "cross-site"}, {"Sec-Fetch-Site": "same-site"},
                    {"Referer": "https://page.example/"}):
        for reply in (gateway.put(REGISTER, {"data": "01"}, headers=headers),
                      gateway.post("buses/line1/scan", headers=headers),
                      gateway.get(REGISTER + "?length=1", headers=headers),
                      gateway.get("stream", headers=headers)):
            reply.expect(403, code="forbidden")
            assert "Access-Control-Allow-Origin" not in reply.headers
    gateway.request("OPTIONS", REGISTER,
                    headers={**page, "Access-Control-Request-Method": "PUT"}).expect(403)
    assert_nothing_was_sent(gateway, wire, {"Origin": gateway.url, "Sec-Fetch-Site": "same-origin"})


def test_a_body_must_say_that_it_is_json_unless_it_comes_from_a_script(start, wire):
    gateway = start()
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    for headers in ({"Content-Type": "text/plain"}, {"Content-Type": "multipart/form-data"},
                    {**form, "Origin": gateway.url}, {"Content-Type": "", "Origin": gateway.url}):
        gateway.put(REGISTER, {"data": "01"}, headers=headers).expect(415)
    assert_nothing_was_sent(gateway, wire, {"Content-Type": "Application/JSON; charset=utf-8"})
    assert_nothing_was_sent(gateway, wire, form)


def test_further_host_names_are_opt_in(start):
    gateway = start(http={"allowed_hosts": ["gateway.example"]})
    gateway.get("status", headers={"Host": "gateway.example:8080"}).expect(200)
    refusal = gateway.get("status", headers={"Host": "other.example"}).expect(403)
    assert "http.allowed_hosts" in refusal["detail"]


@pytest.mark.parametrize("allowed", ["https://hmi.example", "*"])
def test_cors_is_opt_in(start, allowed):
    gateway = start(http={"tokens": TOKENS, "cors_origins": [allowed]})
    page = {"Origin": "https://hmi.example"}
    preflight = gateway.request("OPTIONS", REGISTER,
                                headers={**page, "Access-Control-Request-Method": "PUT"})
    assert preflight.status == 204
    assert "PUT" in preflight.headers["Access-Control-Allow-Methods"]
    assert "Authorization" in preflight.headers["Access-Control-Allow-Headers"]

    replies = [preflight, gateway.get("status", headers={**page, **bearer(READER)}),
               gateway.get("status", headers=page)]
    assert [reply.status for reply in replies] == [204, 200, 401]
    assert {reply.headers["Access-Control-Allow-Origin"] for reply in replies} == {page["Origin"]}
    other = gateway.get("status", headers={"Origin": "https://hmi.example.org", **bearer(READER)})
    assert other.status == (200 if allowed == "*" else 403)


def make_certificate(folder, name):
    certificate, key = folder / f"{name}.crt", folder / f"{name}.key"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:P-256", "-nodes", "-days", "1", "-subj", "/CN=ttgate",
                    "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate],
                   check=True, capture_output=True)
    return {"cert_file": str(certificate), "key_file": str(key)}


def switch_to_https(gateway, files):
    trust = ssl.create_default_context(cafile=files["cert_file"])
    gateway.connect = lambda: http.client.HTTPSConnection("127.0.0.1", gateway.port, context=trust,
                                                          timeout=PATIENCE)


def test_https_serves_requests_commands_and_streams(start, wire, tmp_path):
    files = make_certificate(tmp_path, "server")
    gateway = start(http={**files, "tokens": TOKENS})
    with pytest.raises((http.client.HTTPException, OSError)):
        gateway.get("/healthz")

    switch_to_https(gateway, files)
    gateway.headers = bearer(WRITER)
    Device(wire, 0x35, {0x7500: bytes(4096 - 0x500)})
    with Stream(gateway, "buses/line1/frames") as frames:
        gateway.put(REGISTER, {"data": "AB" * 64}).expect(200, confirmed=True)
        assert frames.next()["function"] == "0x08"
        assert "paths" in gateway.get("openapi.json").expect(200)
        gateway.put(REGISTER, " " * 1_000_000).expect(413)
    assert "https://127.0.0.1" in gateway.log


def test_a_stalled_handshake_costs_no_cpu_and_no_place(start, tmp_path):
    files = make_certificate(tmp_path, "server")
    gateway = start(http={**files, "idle_timeout_s": 3600, "max_connections": 2})
    switch_to_https(gateway, files)
    with contextlib.ExitStack() as clients:
        for _ in range(2):
            stalled = clients.enter_context(socket.create_connection(("127.0.0.1", gateway.port)))
            stalled.sendall(HALF_A_HELLO)
        assert gateway.wait_for("status")["http"]["evicted_connections"] == 1
        status = Path(f"/proc/{gateway.process.pid}/status")
        wait_until(lambda: "(sleeping)" in status.read_text(), "the loop to sleep")
        gateway.stop()


def test_a_stalled_handshake_is_ended(start, tmp_path):
    gateway = start(http={**make_certificate(tmp_path, "server"), "idle_timeout_s": 1})
    with socket.create_connection(("127.0.0.1", gateway.port), PATIENCE) as stalled:
        stalled.sendall(HALF_A_HELLO)
        assert stalled.recv(1) == b""


@pytest.mark.filterwarnings("ignore:ssl.TLSVersion")
def test_tls_starts_at_version_1_2(start, tmp_path):
    files = make_certificate(tmp_path, "server")
    gateway = start(http=files)

    def shake_hands(version):
        client = ssl.create_default_context(cafile=files["cert_file"])
        client.set_ciphers("ALL:@SECLEVEL=0")
        client.minimum_version = client.maximum_version = version
        with client.wrap_socket(socket.create_connection(("127.0.0.1", gateway.port), PATIENCE),
                                server_hostname="127.0.0.1") as connection:
            return connection.version()

    assert shake_hands(ssl.TLSVersion.TLSv1_2) == "TLSv1.2"
    with pytest.raises(OSError) as refusal:
        shake_hands(ssl.TLSVersion.TLSv1_1)
    assert "NO_PROTOCOLS" not in str(refusal.value), "the client never offered TLS 1.1"


def test_a_key_of_another_certificate_stops_the_start(new_gateway, line1, tmp_path):
    files = make_certificate(tmp_path, "server")
    files["key_file"] = make_certificate(tmp_path, "other")["key_file"]
    gateway = new_gateway(buses=[line1()], http=files)
    gateway.write_config()
    result = ttgate("run", "-c", gateway.config_path)
    assert result.returncode == 1
    assert "http.cert_file and http.key_file cannot be used" in result.stderr

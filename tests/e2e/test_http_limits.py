"""The HTTP server's stated limits, and clients that are slow or vanish."""
import http.client
import json
import resource
import socket
import struct
import subprocess

import pytest

from rig.device import Device
from rig.gateway import TTGATE, ttgate
from rig.stream import Stream
from rig.waiting import PATIENCE, wait_until

REGISTER = "buses/line1/devices/0x35/registers/0x7500"
MAX_BODY = 64 * 1024


@pytest.fixture
def dial(cleanup):
    """Opens a bare connection to the gateway, and sends this much."""
    def open_connection(gateway, text=""):
        client = socket.create_connection(("127.0.0.1", gateway.port), PATIENCE)
        cleanup.callback(client.close)
        client.sendall(text.encode())
        return client
    return open_connection


def head(method, path, *headers):
    return "\r\n".join([f"{method} /api/v1/{path} HTTP/1.1", "Host: localhost", *headers, "", ""])


def write_request(data):
    body = json.dumps({"data": data})
    return head("PUT", REGISTER, f"Content-Length: {len(body)}") + body


def status_of(client):
    response = http.client.HTTPResponse(client)
    response.begin()
    response.read()
    return response.status


def reset(client):
    client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    client.close()


def wait_for_counters(gateway, **wanted):
    wait_until(lambda: wanted.items() <= gateway.get("status").json.get("http", {}).items(), wanted)


def test_sizes_past_a_limit_are_refused_and_write_nothing(start, wire, dial):
    gateway = start()
    body = json.dumps({"data": "01", "confirm": False})
    for size in (MAX_BODY + 1, 5_000_000):
        gateway.put(REGISTER, body.ljust(size)).expect(413, code="too_large")
    assert status_of(dial(gateway, head("PUT", REGISTER, "Content-Length: 99999999999"))) == 413
    chunked = head("PUT", REGISTER, "Transfer-Encoding: chunked")
    chunks = f"{MAX_BODY:X}\r\n{body.ljust(MAX_BODY)}\r\n1\r\n \r\n0\r\n\r\n"
    assert status_of(dial(gateway, chunked + chunks)) == 413

    assert "8" in gateway.put(REGISTER, '{"data":' + "[" * 20000).expect(400)["detail"]
    assert "8192" in gateway.get("status?" + "x" * 8200).expect(400)["detail"]
    assert status_of(dial(gateway, head("GET", "status", "X-Long: " + "x" * 33000))) == 431

    gateway.put(REGISTER, body.replace("01", "02").ljust(MAX_BODY)).expect(202)
    wire.expect(0x7500, 0x35, 0x17, "02")


def test_past_max_connections_comes_503_at_once(start, wire, dial):
    gateway = start(http={"max_connections": 2})
    with Stream(gateway, "stream"), Stream(gateway, "stream"):
        refusal = gateway.get("status").expect(503, code="busy")
        assert "http.max_connections" in refusal["detail"]
        gateway.put(REGISTER, {"data": "01"}).expect(503, code="busy")
    assert gateway.wait_for("status")["http"]["refused_connections"] >= 2
    assert wire.inbox.all == []


def test_past_max_streams_comes_503_until_a_client_leaves(start):
    gateway = start(http={"max_streams": 2})
    with Stream(gateway, "stream"), Stream(gateway, "buses/line1/frames?format=candump") as quiet:
        assert "http.max_streams" in gateway.get("stream").expect(503, code="busy")["detail"]
        quiet.close()
        wait_for_counters(gateway, streams=1, refused_streams=1)
        with Stream(gateway, "stream") as stream:
            assert "status" in stream.current()


def test_clients_that_idle_or_dribble_make_room_for_others(start, dial):
    gateway = start(http={"max_connections": 3, "idle_timeout_s": 3600})
    oldest = dial(gateway)
    dial(gateway, "GET /api/v1/sta")
    dial(gateway, write_request("01")[:-3])
    assert gateway.wait_for("status")["http"]["evicted_connections"] >= 1
    assert oldest.recv(1) == b""


def test_an_idle_connection_is_closed_but_not_one_that_waits_for_the_bus(start, wire, dial):
    gateway = start(http={"idle_timeout_s": 2})
    with Stream(gateway, "buses/line1/frames?format=candump") as quiet:
        waiting = dial(gateway, write_request("01"))
        wire.expect(0x7500, 0x35, 0x08, "01")
        assert quiet.line().endswith("#01")
        for idler in (dial(gateway), dial(gateway, write_request("02")[:-3])):
            assert idler.recv(1) == b""
        wire.send(0x7500, 0x35, 0x18, "01")
        assert status_of(waiting) == 200
        assert quiet.line().endswith("#01")


@pytest.mark.parametrize("leave", [socket.socket.close, reset])
def test_the_queued_write_of_a_client_that_left_is_never_sent(start, wire, dial, leave):
    gateway = start()
    first = gateway.begin("PUT", REGISTER, {"data": "01"})
    wire.expect(0x7500, 0x35, 0x08, "01")
    leave(dial(gateway, write_request("02")[:-1]))
    leaver = dial(gateway, write_request("03"))
    wait_until(lambda: gateway.get("status").json["http"]["waiting_requests"] == 2)
    leave(leaver)
    wait_for_counters(gateway, abandoned_requests=1, waiting_requests=1)

    wire.send(0x7500, 0x35, 0x18, "01")
    first.result().expect(200)
    gateway.put(REGISTER, {"data": "04", "confirm": False}).expect(202)
    wire.expect(0x7500, 0x35, 0x17, "04")
    wait_for_counters(gateway, connections=1)


def test_one_connection_carries_many_requests_even_pipelined(start, wire, dial):
    device = Device(wire, 0x35, {0x7500: "00"})
    gateway = start()
    client = dial(gateway, write_request("01") + head("GET", "nothing") + write_request("02")
                  + head("GET", "status", "Connection: close"))
    with client.makefile("rb") as replies:
        statuses = [part[:3] for part in replies.read().split(b"HTTP/1.1 ")[1:]]
    assert statuses == [b"200", b"404", b"200", b"200"]
    assert device.load(0x7500, 1) == b"\x02"


def test_64_clients_each_get_their_own_answer(start, wire):
    for address in range(0x10, 0x18):
        Device(wire, address, {0x7100: [address + i * 32 for i in range(8)]})
    gateway = start()
    replies = {(address, i): gateway.begin(
        "GET", f"buses/line1/devices/{address:#x}/registers/{0x7100 + i:#x}?type=u8")
        for address in range(0x10, 0x18) for i in range(8)}
    for (address, i), reply in replies.items():
        reply.result().expect(200, value=address + i * 32)


def test_stopping_answers_who_waits_and_ends_streams(start, wire, dial):
    gateway = start()
    with Stream(gateway, "stream") as stream:
        sent = gateway.begin("PUT", REGISTER, {"data": "01"})
        wire.expect(0x7500, 0x35, 0x08, "01")
        queued = gateway.begin("PUT", REGISTER, {"data": "02"})
        wait_for_counters(gateway, waiting_requests=2)
        dial(gateway, write_request("03")[:-3])
        gateway.stop()
        sent.result().expect(504)
        queued.result().expect(503)
        stream.response.read()  # raises unless the stream was ended in good order


def test_a_port_in_use_stops_the_start(new_gateway, line1):
    gateway = new_gateway(buses=[line1()])
    gateway.write_config()
    with socket.create_server(("127.0.0.1", gateway.port)):
        result = ttgate("run", "-c", gateway.config_path)
    assert result.returncode == 1
    assert f"cannot listen on 127.0.0.1:{gateway.port}" in result.stderr


def test_connections_may_not_take_the_descriptors_that_buses_need(new_gateway, line1):
    gateway = new_gateway(buses=[line1()], http={"max_connections": 1000})
    gateway.write_config()
    result = subprocess.run(
        [TTGATE, "run", "-c", gateway.config_path], capture_output=True, text=True,
        timeout=PATIENCE,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (1024, 1024)))
    assert result.returncode == 1
    assert "lower http.max_connections" in result.stderr

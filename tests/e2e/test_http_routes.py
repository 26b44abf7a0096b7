"""The routes as a whole, their OpenAPI document, and the console's files."""
import csv
import json
import subprocess
from urllib.parse import quote

import pytest

from rig import openapi
from rig.device import Device
from rig.gateway import ROOT, Reply
from rig.node_tools import node_tools_environment
from rig.stream import Stream

CONSOLE = ROOT / "bridges/rest/console"


def test_the_served_document_is_its_sources_and_is_clean_under_redocly(start, tmp_path):
    gateway = start()
    served = gateway.get("openapi.json").expect(200)
    (tmp_path / "openapi.json").write_text(json.dumps(served))
    assert served["info"]["version"] == gateway.get("status").json["version"]
    served["info"]["version"] = None
    assert served == openapi.document()

    offline = {"REDOCLY_TELEMETRY": "off", "REDOCLY_SUPPRESS_UPDATE_NOTICE": "true"}
    lint = subprocess.run(["redocly", "lint", "--config", ROOT / "tests/e2e/redocly.yaml",
                           tmp_path / "openapi.json"],
                          env={**node_tools_environment(), **offline}, capture_output=True)
    assert lint.returncode == 0, lint.stdout + lint.stderr


def test_the_example_of_every_operation_succeeds(start, wire, tmp_path):
    (tmp_path / "tags.csv").write_text(
        "name,device,address,type,access\nsetpoint,0x35,0x7500,u16,rw")
    device = Device(wire, 0x35, {0x7500: "0000"})
    device.live = set(range(0xF000, 0xF030))
    wire.players.append(lambda frame: frame.function == 0x17 and device.upload(0x7100, "0300"))
    gateway = start(bus={"tags": "tags.csv", "role": "host", "address": "0x06", "timeout_ms": 2000})
    wire.send(0x0A02, 0x01, 0x19, "00000000000060EA")
    device.upload(0x1400, "E803")
    gateway.wait_for("buses/line1/system/0x1000/5")

    order = ["PUT", "POST", "GET", "DELETE"]
    for each in sorted(openapi.operations(), key=lambda each: order.index(each.method)):
        if each.spec["tags"] == ["Streams"]:
            Stream(gateway, each.example_path.removeprefix("/api/v1/")).close()
            continue
        reply = gateway.request(each.method, each.example_path, each.example_body)
        assert reply.status in (200, 202), (each.method, each.path, reply.body)


def test_the_rig_notices_a_reply_that_departs_from_the_document(start):
    real = start().get("access")
    for path, status, body in [("access", 200, {**real.json, "extra": 1}),
                               ("access", 200, {**real.json, "access": "all"}),
                               ("access", 200, {}), ("access", 202, real.json),
                               ("undocumented", 200, real.json)]:
        with pytest.raises(AssertionError, match="bridges/rest/openapi"):
            openapi.check_reply("GET", "/api/v1/" + path,
                                Reply(status, real.headers, json.dumps(body)))


def test_mistakes_in_a_url_are_named(start, wire):
    gateway = start()
    for path, status, cure in [
            ("status/", 404, "openapi.json"), ("/api/v2/status", 404, "openapi.json"),
            ("buses/line2", 404, "/buses lists"), ("buses/line1%2Fdevices", 404, "no bus"),
            ("buses/line1%00x", 400, "percent"), ("buses/%FF", 400, "UTF-8"),
            ("status?verbose=1", 400, "verbose"), ("buses/line1/devices/35", 400, "0x23"),
            ("buses/line1/devices/0x35", 404, "scan"), ("buses/line1/heartbeat", 404, "heard"),
            ("buses/line1/system/0x1400/1", 400, "segment"),
            ("buses/line1/system/0x7000/1", 400, "segment"),
            ("buses/line1/system/0x1000/17", 400, "16"),
            ("buses/line1/system/0x1000/1", 404, "seen"),
            ("buses/line1/registers/0x1000?length=1&length=2", 400, "twice"),
            ("buses/line1/registers/0x7100?length=1&device=0x35", 400, "path")]:
        assert cure in gateway.get(path).expect(status)["detail"], path
    refusal = gateway.request("DELETE", "buses/line1/registers/0x2000")
    refusal.expect(405)
    assert refusal.headers["Allow"] == "GET, HEAD, PUT"
    assert wire.inbox.all == []


def test_a_body_cannot_redirect_a_write(start, wire):
    gateway = start()
    for body in ({"data": "01", "device": "0x36"}, {"data": "01", "address": "0x7501"},
                 {"data": "01", "bus": "line2"}, ["01"], "", '{"data":"01"} x'):
        gateway.put("buses/line1/devices/0x35/registers/0x7500", body).expect(400)
    assert wire.inbox.all == []


def test_head_gives_headers_alone_and_holds_no_stream(start):
    gateway = start(http={"max_streams": 1})
    for path in ("status", "stream", "buses/line1/frames", "buses/line1/tags", "/healthz"):
        reply = gateway.request("HEAD", path)
        assert (reply.status, reply.body) == (200, b""), path


def test_readiness_names_what_is_down(start, new_gateway, line1, new_wire):
    start().get("/readyz").expect(200, ready=True)
    gateway = new_gateway(buses=[line1(port=new_wire().url),
                                 line1(name="line2", port="slcan:///nonexistent")]).start()
    gateway.get("/healthz").expect(200, alive=True)
    assert "line2" in gateway.get("/readyz").expect(503, ready=False, code="bus_down")["detail"]
    assert [(bus["name"], bus["link"]) for bus in gateway.get("buses").json["buses"]] == [
        ("line1", "up"), ("line2", "down")]


def test_a_long_list_of_tags_can_be_searched_and_paged(start, tmp_path):
    names = [f"tag{number}" for number in range(4999)] + ['水位 <b> 5% "a"?']
    with open(tmp_path / "tags.csv", "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([["name", "device", "address", "type", "description"]] + [
            [name, "0x35", hex(0x8000 + i), "u8", "Pump" * (i == 4000)]
            for i, name in enumerate(names)])
    gateway = start(bus={"tags": "tags.csv", "access": "listen"})

    def listed(query):
        page = gateway.get("buses/line1/tags?" + query).expect(200)
        return [tag["name"] for tag in page["tags"]], page["total"]
    assert listed("") == (names, 5000)
    assert listed("offset=4998&limit=5") == (names[4998:], 5000)
    assert listed("limit=0") == ([], 5000)
    assert listed("search=pump") == (["tag4000"], 1)
    assert listed("search=TAG499&offset=1&limit=2") == (["tag4990", "tag4991"], 10)
    gateway.get("buses/line1/tags/" + quote(names[-1])).expect(200, name=names[-1])
    gateway.get("buses/line1/tags/tag1%2Fset").expect(404)


def test_every_file_of_the_console_is_served_under_a_strict_policy(start):
    gateway = start()
    page = gateway.get("/?from=bookmark", headers={"Sec-Fetch-Site": "cross-site"})
    assert page.body == (CONSOLE / "index.html").read_bytes()
    policy = page.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy and "*" not in policy and "http" not in policy
    assert gateway.get("/", headers={"If-None-Match": page.headers["ETag"]}).status == 304

    for path in filter(lambda path: path.is_file(), CONSOLE.rglob("[!.]*")):
        reply = gateway.get(f"/console/{path.relative_to(CONSOLE)}")
        assert reply.body == path.read_bytes(), path
        assert reply.headers["X-Content-Type-Options"] == "nosniff"
    assert b"Chart.js" in gateway.get("/console/lib/chart.js").body
    gateway.get("/console/../openapi/document.yaml").expect(404)

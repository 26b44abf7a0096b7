"""Devices, their metrics, and current data."""
import math
import struct
import time

from rig.frames import message
from rig.sparkplug import BAD, GOOD, STALE, figures, reload, send_counts
from rig.waiting import wait_until

PUMP = "line1-0x35"
LISTEN = {"access": "listen", "address": None}
F32_MAX = struct.unpack("<f", b"\xff\xff\x7f\x7f")[0]

# Tag type -> datatype, struct format, values.
EXTREMES = {
    "i8": ("Int8", "b", [-128, -1, 0, 127]),
    "i16": ("Int16", "h", [-32768, -1, 0, 32767]),
    "i32": ("Int32", "i", [-2**31, -1, 0, 2**31 - 1]),
    "i64": ("Int64", "q", [-2**63, -1, 0, 2**63 - 1]),
    "u8": ("UInt8", "B", [255, 0]),
    "u16": ("UInt16", "H", [65535, 0]),
    "u32": ("UInt32", "I", [2**32 - 1, 2**31, 128, 0]),
    "u64": ("UInt64", "Q", [2**64 - 1, 2**53 + 1, 0]),
    "f32": ("Float", "f", [-F32_MAX, -1.0, 2.0**-149, F32_MAX, math.inf]),
    "f64": ("Double", "d", [-1.7976931348623157e308, -1.0, 5e-324, 0.1, -math.inf]),
    "bool": ("Boolean", "?", [True, False]),
    "bytes[4]": ("Bytes", "4s", [b"\xff\0\x80\1", bytes(4)]),
}


def test_births_carry_every_tag_with_its_type_unit_description_and_quality(edge, host, wire):
    edge(bus=LISTEN)
    bus = host.take("DBIRTH", "line1")
    assert {metric.name: metric.value for metric in bus.metrics} == {
        "level": None, "door": None, "lamp": None, "Bus/Online": True, "Bus/Health": "good",
        "Bus/Load": None, "Bus/Controller": None, "Bus/Heartbeat": False, "Bus/Devices Online": 0,
        "Bus/Devices Offline": 0, "Bus/Lost Frames": 0, "Bus/Simulated": False}
    level = bus["level"]
    assert (level.type, level.description) == ("Double", "Tank level")
    assert level.properties == {
        "Quality": ["Int32", BAD], "engUnit": ["String", "%"], "engLow": ["Double", 0],
        "engHigh": ["Double", 100], "readOnly": ["Boolean", True],
        "documentation": ["String", "Tank level"]}
    assert bus["lamp"].properties == {"Quality": ["Int32", BAD], "readOnly": ["Boolean", False]}

    wire.send_frames(message(0xF008, 0x35, 0x1E, "3E"), message(0x7100, 0x35, 0x19, "E803"),
                     message(0xFBF0, 0x35, 0x1E, "A001020304050607"))
    pump = host.take("DBIRTH", PUMP)
    assert {metric.name: metric.value for metric in pump.metrics} == {
        "speed": 1000, "count": None, "setpoint": None, "valve": None, "drain": None,
        "Device/Online": True, "Device/State": "running", "Device/Safe": True,
        "Device/Product": "A001020304050607", "Device/Last Error": ""}
    assert pump["speed"].quality == GOOD
    wire.send(0x7500, 0x35, 0x1A, "080A")
    host.wait_for(PUMP, "Device/Last Error", "0x7500 080A")
    wire.send(0x1400, 0x35, 0x19, "0300")
    host.wait_for("line1", "level", 0.3)
    host.wait_for("line1", "Bus/Devices Online", 1)
    assert [birth.device for birth in host.messages("DBIRTH")] == ["line1", PUMP]


def test_every_type_arrives_at_its_extremes(edge, host, wire, tag_file):
    places = {name: 0x1400 + 8 * i for i, name in enumerate([*EXTREMES, "string[8]"])}
    tag_file.write_text("name,address,type\n"
                        + "".join(f"{name},0x{at:04X},{name}\n" for name, at in places.items()))
    edge(bus=LISTEN)
    birth = host.take("DBIRTH", "line1")
    for name, (_, form, values) in EXTREMES.items():
        for value in values:
            wire.send(places[name], 0x35, 0x19, struct.pack("<" + form, value))
    for text in "温度°".encode(), b"a\xffb\xe6\0xyz", bytes(8):
        wire.send(places["string[8]"], 0x35, 0x19, text)
    host.wait_for("line1", "string[8]", "")

    for name, (datatype, _, values) in EXTREMES.items():
        assert (birth[name].type, host.values("line1", name)) == (datatype, values)
    assert host.values("line1", "string[8]") == ["温度°", "a\ufffdb\ufffd", ""]
    assert [metric.int_value for metric in host.changes("line1", "u32")] == EXTREMES["u32"][2]
    wire.send(places["f32"], 0x35, 0x19, struct.pack("<f", math.nan))
    wait_until(lambda: math.isnan(host.present("line1", "f32")), "NaN")


def test_one_message_has_a_pulse_and_many_metrics_each_with_its_frames_time(edge, host, wire):
    gateway = edge(bus=LISTEN, batch_ms=600000)
    host.take("DBIRTH", "line1")
    times = []
    for level in 1, 2:
        wire.send(0x1400, 0x20, 0x19, [level, 0])
        times.append(gateway.wait_for("buses/line1/tags/level", value=level / 10)["ts"])
        wait_until(lambda: time.time() * 1000 > times[-1] + 2, "the clock to move")
    wire.send_frames(*(message(0x1000, 0x20, 0x19, byte) for byte in ("00", "08", "00")),
                     message(0x2000, 0x20, 0x19, "05"))
    gateway.wait_for("buses/line1/tags/lamp", value=5)
    gateway.stop()  # what has gathered goes out before the death
    host.take("NDEATH")

    assert host.values("line1", "door") == [False, True, False]
    assert [metric.ts for metric in host.changes("line1", "level")] == times
    assert {"level", "door", "lamp"} in [
        {metric.name for metric in data.metrics if "/" not in metric.name}
        for data in host.messages("DDATA", "line1")]


def test_only_changes_are_published(edge, host, wire, tag_file):
    tag_file.write_text("name,address,type,deadband\nplain,0x1400,u8,\ncalm,0x1401,u8,5\n")
    edge(bus=LISTEN, batch_ms=20)
    host.take("DBIRTH", "line1")
    for data in [1, 10], [1, 10], [1, 14], [2, 15], [2, 15], [3, 11]:
        wire.send(0x1400, 0x35, 0x19, data)
    host.wait_for("line1", "plain", 3)
    assert host.values("line1", "plain") == [1, 2, 3]
    assert host.values("line1", "calm") == [10, 15]
    assert not host.messages("NDATA")


def test_seq_wraps_after_255(run_pump, host, pump):
    run_pump()
    for count in range(1, 300):
        pump.upload(0x7104, count.to_bytes(4, "little"))
        host.inbox.take(lambda data: any(m.name == "count" and m.value == count
                                         for m in data.metrics))
    seqs = [each.seq for each in host.inbox.all]
    assert len(seqs) > 300 and seqs == [i % 256 for i in range(len(seqs))]


def test_a_device_that_goes_offline_dies_and_is_born_again(edge, host, wire):
    edge(bus={**LISTEN, "device_timeout_ms": 300})
    host.take("DBIRTH", "line1")
    wire.send_frames(message(0x7100, 0x35, 0x19, "0100"), message(0x1400, 0x35, 0x19, "0A00"))
    host.take("DBIRTH", PUMP)
    host.take("DDEATH", PUMP)
    host.wait_for("line1", "Bus/Health", "degraded")
    host.wait_for("line1", "Bus/Devices Offline", 1)
    assert [(m.value, m.quality) for m in host.changes("line1", "level")] == [(1, GOOD), (1, STALE)]

    wire.send(0x7104, 0x35, 0x19, "02000000")
    again = wait_until(lambda: [birth for birth in host.messages("DBIRTH", PUMP)
                                if birth["count"].value == 2], "the second birth")[0]
    assert (again["speed"].value, again["speed"].quality) == (1, STALE)
    assert again["speed"].ts < again["count"].ts


def test_a_stopped_device_that_is_quiet_stays_born(edge, host, wire):
    edge(bus={**LISTEN, "device_timeout_ms": 300})
    host.take("DBIRTH", "line1")
    wire.send(0xF008, 0x35, 0x1E, "44")
    host.take("DBIRTH", PUMP)
    wait_until(lambda: host.present(PUMP, "Device/Online") is None, "it to be unsure")
    assert host.present(PUMP, "Device/State") == "stopped"
    assert not host.messages("DDEATH")


def test_a_reload_causes_only_the_births_that_it_needs(run_pump, host, wire, tag_file, new_wire):
    gateway = run_pump()
    wire.send(0x7100, 0x36, 0x19, "07")
    old = host.take("DBIRTH", PUMP)
    host.take("DBIRTH", "line1-0x36")
    reload(gateway)
    tag_file.write_text(tag_file.read_text().replace("speed,0x35,0x7100,u16",
                                                     "rate,0x35,0x7100,i8"))
    reload(gateway)

    host.take("DDEATH", PUMP)
    new = host.take("DBIRTH", PUMP)
    assert (new["rate"].type, new["rate"].value) == ("Int8", 0)
    assert "speed" not in [metric.name for metric in new.metrics]
    assert not {m.alias for m in old.metrics} & {m.alias for m in new.metrics}
    wire.send(0x7100, 0x36, 0x19, "08")
    host.wait_for("line1-0x36", "flow", 8)
    assert host.values("line1-0x36", "flow") == [8]
    assert [len(host.messages(verb)) for verb in ("NBIRTH", "DBIRTH", "DDEATH")] == [1, 4, 1]

    gateway.config["buses"] = [{"name": "line2", "port": new_wire().url}]
    reload(gateway)
    for device in "line1", PUMP, "line1-0x36":
        host.take("DDEATH", device)
    host.take("DBIRTH", "line2")
    figures(gateway, devices_born=1)


def test_a_bus_whose_link_goes_down_dies_with_its_devices(run_pump, host, tmp_path):
    gateway = run_pump()
    port = gateway.config["buses"][0]["port"]
    host.take("DBIRTH", "line1")
    gateway.config["buses"][0]["port"] = f"slcan://{tmp_path}/unplugged"
    reload(gateway)
    host.take("DDEATH", "line1")
    host.take("DDEATH", PUMP)
    gateway.config["buses"][0]["port"] = port
    reload(gateway)
    assert host.take("DBIRTH", "line1")["Bus/Online"].value
    figures(gateway, devices_born=2)


def test_names_in_any_script_stay_and_a_clash_of_case_is_reported(edge, host, tag_file):
    tag_file.write_text("name,address,type,unit\n温度 1,0x1400,u8,°C\nPump,0x1401,u8,\n"
                        "pump,0x1402,u8,\n")
    gateway = edge()
    assert host.take("DBIRTH", "line1")["温度 1"].properties["engUnit"] == ["String", "°C"]
    gateway.wait_for_log('"[Pp]ump" and "[Pp]ump" of line1 differ only in letter case')


def test_the_brokers_packet_limit_is_kept(edge, broker, host, wire, tag_file):
    broker.stop()
    broker.settings += "\nmax_packet_size 2000"
    broker.start()
    wait_until(lambda: host.connections == 2, "the host to be back")
    tag_file.write_text(tag_file.read_text()
                        + "".join(f"t{i},0x36,0x{0x7200 + i:X},u8,,,,,,\n" for i in range(100)))
    gateway = edge(bus=LISTEN)
    host.take("DBIRTH", "line1")
    wire.send_frames(message(0x7100, 0x36, 0x19, "01"), message(0x7100, 0x35, 0x19, "0100"))
    host.take("DBIRTH", PUMP)
    send_counts(wire, gateway, range(1000))
    host.wait_for(PUMP, "count", 999)

    assert host.values(PUMP, "count") == list(range(1000))
    gateway.wait_for_log(r"the birth of line1-0x36 takes \d+ bytes, .* raise the broker's limit")
    figures(gateway, dropped_no_metric=lambda count: count > 0, events_queued=0, dropped_births=1,
            messages_refused=0, connections=1)


def test_100000_tags(edge, host, wire, tag_file):
    tag_file.write_text("name,device,address,type\n" + "".join(
        f"t{i},0x{0x20 + i // 10000:X},0x{0x7000 + i % 10000 // 8:X}.{i % 8},bool\n"
        for i in range(100000)))
    edge(bus=LISTEN)
    host.take("DBIRTH", "line1")
    wire.send_frames(*(message(0xF008, device, 0x1E, "33") for device in range(0x20, 0x2A)))
    births = [host.take("DBIRTH", f"line1-0x{device:X}") for device in range(0x20, 0x2A)]
    assert sum(metric.name[0] == "t" for birth in births for metric in birth.metrics) == 100000
    wire.send(0x7000 + 9999 // 8, 0x29, 0x19, "80")
    host.wait_for("line1-0x29", "t99999", True)

"""NCMD and DCMD."""
import pytest

from rig.device import Device
from rig.sparkplug import REBIRTH, figures, named, reload
from rig.waiting import wait_until

PUMP = "line1-0x35"


def writes(wire):
    return [(frame.address, frame.data.hex().upper()) for frame in list(wire.inbox.all)
            if frame.function not in (0x09, 0x0E)]


def test_a_tag_is_written_by_name_or_alias_and_logged(run_pump, host, wire):
    gateway = run_pump(commands=True)
    alias = host.take("DBIRTH", PUMP)["setpoint"].alias
    host.command(PUMP, named("setpoint", "Int16", -1))
    host.wait_for(PUMP, "setpoint", -1)
    host.command(PUMP, {"alias": alias, "type": "Int16", "value": 3000, "timestamp": 5})
    host.wait_for(PUMP, "setpoint", 3000)
    host.command(PUMP, named("valve", "Boolean", True), named("drain", "Boolean", True))
    host.wait_for(PUMP, "drain", True)

    assert writes(wire) == [(0x7500, "FFFF"), (0x7500, "B80B"), (0x7502, "01"), (0x7502, "03")]
    gateway.wait_for_log(r"line1: write 0x35 0x7500 = FFFF \(tag setpoint\) by sparkplug "
                         "spBv1.0/plant/DCMD/test/line1-0x35")


def test_every_type_is_written_exactly(edge, host, wire, tag_file):
    cases = [("i8", "Int8", -128, "80"), ("i16", "Int16", -1, "FFFF"),
             ("i32", "Int32", -2**31, "00000080"), ("i64", "Int64", -2**63 + 1, "0100000000000080"),
             ("u8", "UInt8", 255, "FF"), ("u16", "UInt16", 65535, "FFFF"),
             ("u32", "UInt32", 2**32 - 1, "FFFFFFFF"), ("u64", "UInt64", 2**64 - 1, "FF" * 8),
             ("f32", "Float", 3.4028234663852886e38, "FFFF7F7F"),
             ("f64", "Double", 0.1, "9A9999999999B93F"), ("bool", "Boolean", True, "01"),
             ("string[4]", "String", "°C", "C2B04300"), ("bytes[2]", "Bytes", "00ff", "00FF")]
    tag_file.write_text("name,device,address,type,access,scale\nscaled,0x35,0x7580,i16,rw,0.1\n"
                        + "".join(f"{case[0]},0x35,0x{0x7500 + 8 * i:X},{case[0]},rw,\n"
                                  for i, case in enumerate(cases)))
    Device(wire, 0x35, {0x7500: bytes(256)})
    edge(commands=True)
    host.take("DBIRTH", PUMP)
    host.command(PUMP, *(named(*case[:3]) for case in cases), named("scaled", "Double", -0.3))
    host.wait_for(PUMP, "scaled", -0.3)
    assert [data for _, data in writes(wire)] == [case[3] for case in cases] + ["FDFF"]


def test_a_float_reaches_its_limits(edge, host, wire, tag_file):
    tag_file.write_text("name,device,address,type,access,min,max\nf,0x35,0x7500,f32,rw,0.7,99.9\n")
    Device(wire, 0x35, {0x7500: bytes(4)})
    gateway = edge(commands=True)
    host.take("DBIRTH", PUMP)
    for value in (99.90001, 99.9, 0.7):
        host.command(PUMP, named("f", "Float", value))
    figures(gateway, commands_received=3, commands_refused=1)
    wait_until(lambda: writes(wire) == [(0x7500, "CDCCC742"), (0x7500, "3333333F")], "both writes")


def test_a_tag_in_system_space_is_produced(edge, host, wire):
    edge(commands=True, bus={"timeout_ms": 200})
    host.take("DBIRTH", "line1")
    host.command("line1", named("lamp", "UInt8", 9))
    host.wait_for("line1", "lamp", 9)
    assert wait_until(lambda: writes(wire)) == [(0x2000, "09")]


def test_state_and_safe_state_are_written_alone_or_as_one(run_pump, host, wire, pump):
    gateway = run_pump(commands=True)
    pump.store(0xF008, "44")  # it has stopped, and the gateway does not know
    host.command(PUMP, named("Device/Safe", "Boolean", True))
    host.wait_for(PUMP, "Device/Safe", True)
    host.command(PUMP, named("Device/State", "String", "configuration"))
    host.wait_for(PUMP, "Device/State", "configuration")
    host.command(PUMP, named("Device/Safe", "Boolean", False), named("setpoint", "Int16", 1),
                 named("Device/State", "String", "running"))
    host.wait_for(PUMP, "setpoint", 1)
    assert writes(wire) == [(0xF008, "4E"), (0xF008, "2E"), (0xF008, "33"), (0x7500, "0100")]
    gateway.wait_for_log("line1: write 0x35 safe = true by sparkplug")

    pump.store(0xF008, "11")
    host.command(PUMP, named("Device/Safe", "Boolean", True))
    gateway.wait_for_log("safe = true by .* failed with 502: .* has no safe form")
    assert len(writes(wire)) == 4


def test_a_malformed_or_mistyped_command_is_counted_and_logged_and_changes_nothing(
        run_pump, host, wire):
    gateway = run_pump(commands=True)
    birth, bus_birth = host.take("DBIRTH", PUMP), host.take("DBIRTH", "line1")
    good = named("valve", "Boolean", True)
    cases = [
        (PUMP, b"{\"valve\": true}", "not a Sparkplug B payload"),
        (PUMP, b"\x08\x01", "it has 0 metrics"),
        (PUMP, bytes(70000), "it has 70000 bytes"),
        (PUMP, [good] * 101, "it has 101 metrics"),
        (PUMP, [good, named("setpoint", "Int32", 5)], "takes a value of the datatype Int16"),
        (PUMP, [good, named("setpoint", "String", "5")], "takes a value of the datatype Int16"),
        (PUMP, [good, named("setpoint", "Int16", None)], "marked as null"),
        (PUMP, [named("setpoint", "Int16", 5, isHistorical=True)], "marked as historical"),
        (PUMP, [good, named("setpoint", "Int16", 3001)], "above this tag's max"),
        (PUMP, [good, named("speed", "UInt16", 1)], '"speed" is read-only'),
        (PUMP, [named("Device/Online", "Boolean", False)], "is read-only"),
        (PUMP, [named("valve\0x", "Boolean", True)], "is not text"),
        (PUMP, [named("lamp", "UInt8", 1)], 'there is no metric "lamp" here'),
        (PUMP, [{"alias": bus_birth["lamp"].alias, "type": "UInt8", "value": 1}], "no metric here"),
        (PUMP, [{**good, "alias": birth["drain"].alias}], "does not have the alias"),
        (PUMP, [{"type": "Boolean", "value": True}], "neither a name nor an alias"),
        (PUMP, [good, named("Device/State", "String", "flying")], "Device/State"),
        (PUMP, [named("Device/State", "String", "reset")], "how a reset is asked for"),
        (PUMP, [named("Device/State", "String", "stopped")] * 2, "is given twice"),
        ("line1", [named("lamp", "UInt8", 256)], "does not fit u8"),
        ("line1-0x36", [named("flow", "UInt8", 1)], "no such device is online"),
        ("line9", [good], "no such device is online"),
        ("", [good], 'there is no metric "valve" here'),
        ("", [named(REBIRTH, "String", "true")], "takes a value of the datatype Boolean"),
    ]
    for count, (device, payload, why) in enumerate(cases, 1):
        if isinstance(payload, bytes):
            host.command(device, raw=payload)
        else:
            host.command(device, *payload)
        host.wait_for("", "Gateway/Failed Commands", count)
        assert why in host.present("", "Gateway/Last Command Error")
        gateway.wait_for_log(f"refused a command on spBv1.0/plant/.CMD/test.*{why}")

    host.command(PUMP, named("setpoint", "Int16", 1))
    host.wait_for(PUMP, "setpoint", 1)
    assert writes(wire) == [(0x7500, "0100")]
    figures(gateway, commands_refused=len(cases), writes_failed=0, node_births=1)


@pytest.mark.parametrize("settings, why", [
    ({}, "commands are off"),
    ({"commands": True, "bus": {"access": "read", "address": None}}, '"access: read"'),
    ({"commands": True, "bus": {"writable": ["0x2000-0x2FFF"]}}, "outside what line1 may write"),
])
def test_a_write_needs_the_bridges_and_the_buss_permission(run_pump, host, wire, settings, why):
    gateway = run_pump(**settings)
    host.command(PUMP, named("setpoint", "Int16", 5))
    host.wait_for("", "Gateway/Failed Commands", 1)
    assert why in host.present("", "Gateway/Last Command Error")
    gateway.wait_for_log(r"write 0x35 0x7500 = 0500 \(tag setpoint\) by sparkplug .* with 403")
    assert not writes(wire)


def test_a_reload_turns_commands_off_and_retires_old_aliases(run_pump, host, wire, tag_file):
    gateway = run_pump(commands=True)
    old_alias = host.take("DBIRTH", PUMP)["valve"].alias
    tag_file.write_text(tag_file.read_text().replace("valve", "brake"))
    reload(gateway)
    host.take("DBIRTH", PUMP)
    host.command(PUMP, {"alias": old_alias, "type": "Boolean", "value": True})
    figures(gateway, commands_refused=1)

    gateway.config["sparkplug"]["commands"] = False
    reload(gateway)
    host.command(PUMP, named("Device/State", "String", "stopped"))
    figures(gateway, writes_failed=1, commands_enabled=False)
    assert not writes(wire)


def test_a_retained_command_is_never_executed(run_pump, host, wire, tap):
    gateway = run_pump(commands=True, url=tap.url)
    host.command(PUMP, named("setpoint", "Int16", 5), retain=True)
    figures(gateway, commands_refused=1)
    tap.cut()
    figures(gateway, commands_refused=2, connections=2)
    gateway.wait_for_log("a retained command would run at every connect", count=2)
    assert not writes(wire)


def test_a_devices_refusal_reaches_the_host(run_pump, host, pump):
    gateway = run_pump(commands=True)
    pump.store(0xF008, "3E")
    pump.protected = {0x7500}
    host.command(PUMP, named("setpoint", "Int16", 5))
    host.wait_for("", "Gateway/Failed Commands", 1)
    assert host.present("", "Gateway/Last Command Error").startswith(
        "line1-0x35: setpoint: 0x35 refused the write at 0x7500 with error 0x0A")
    assert host.present(PUMP, "setpoint") == 0
    figures(gateway, writes_failed=1)

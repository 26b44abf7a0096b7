import assert from "node:assert/strict";
import {Device} from "./rig/device.mjs";
import {agree, button, isRefused, region, row, scenario, shows} from "./rig/scenario.mjs";

// A broadcast always takes its whole window.
const bus = {timeout_ms: 1500};

async function chooseState(page, choices) {
  for (const [name, value] of Object.entries(choices)) {
    await page.getByRole("dialog").locator(`select[name=${name}]`).selectOption(value);
  }
}

scenario("a scan finds devices and duplicates, and a group's answers are listed",
  {bus, failures: /502/}, async ({page, wire, open}) => {
    const inGroup = {0xF020: "60"};
    new Device(wire, 0x31, inGroup).store(0xF021, "00".repeat(15));
    const stubborn = new Device(wire, 0x32, inGroup);
    stubborn.store(0xF021, "00".repeat(15));
    stubborn.faults.set(0xF008, "refuse");
    new Device(wire, 0x40);
    new Device(wire, 0x40);

    await open("devices/line1");
    await shows(page.getByRole("main"), "No device has been heard yet");
    await button(page, "Scan").click();
    await shows(page.getByRole("main"), "Addresses that answered: 3.",
      "More than one device answers at 0x40");
    await shows(row(page, "0x31"), "online", "running", "A001020304050607");
    await shows(row(page, "0x40"), "duplicate");

    await button(page, "Change states…").click();
    await chooseState(page, {target: "0x60", state: "stopped"});
    await isRefused(button(page, "Change"), "Make a choice in each field.");
    await chooseState(page, {safe: "on"});
    await agree(page, "Change", "Not every device confirmed", /0x31\s*confirmed\s*stopped, safe/,
      /0x32\s*refused\s*0x07/);
    await shows(row(page, "0x31"), "stopped, safe");
    assert.deepEqual(wire.writes, ["60 F008 0D 4E"]);
  });

scenario("one device's state, groups and registers are read and changed", {failures: /502/},
  async ({page, wire, open}) => {
    new Device(wire, 0x35, {0xF008: "3E22", 0x8100: "5031303100FF", 0xFC00: "01"}).announce();
    const settings = region(page, "State and groups");
    const editor = region(page, "Registers");
    await open("devices/line1/0x35");

    await button(page, "Change state…").click();
    await chooseState(page, {state: "configuration"});
    await agree(page, "Change", /Stored\s*configuration, safe/);

    await button(page, "Set the state after reset").click();
    await chooseState(page, {state: "stopped", safe: "off"});
    await agree(page, "Change", /Stored\s*stopped/);
    await button(page, "Read the state after reset").click();
    await shows(settings, /After reset\s*stopped/);

    await button(page, "Edit the groups").click();
    await page.getByLabel("0x6A").check();
    await agree(page, "Write", /Stored\s*0x6A/);
    await shows(settings, /Groups\s*0x6A/);

    await editor.getByLabel("Address").fill("8100");
    await isRefused(button(editor, "Read"), "write 0x8100 or 0x1FA4");
    await editor.getByLabel("Address").fill("0x8100");
    await button(editor, "Read").click();
    await shows(editor.getByRole("alert"), "0x06");
    await editor.getByLabel("Length").fill("6");
    await button(editor, "Read").click();
    await shows(editor, /0x8100\s+50 31 30 31 00 FF\s+P101··/);
    assert.equal(await editor.getByLabel("New value").inputValue(), "50 31 30 31 00 FF");

    await editor.getByLabel("Type").selectOption("i16");
    await editor.getByLabel("New value").fill("-2");
    await button(editor, "Write…").click();
    await agree(page, "Write", /Stored\s*-2/);

    await editor.getByLabel("Address").fill("F007");
    await editor.getByLabel("New value").fill("1");
    await isRefused(button(editor, "Write…"), "0xF008 holds the state");

    await editor.getByLabel("Type").selectOption("bytes");
    await editor.getByLabel("Address").fill("FC00");
    await editor.getByLabel("New value").fill("ab");
    await button(editor, "Write…").click();
    await shows(page.getByRole("dialog"), "urgent");
    await agree(page, "Write", /Stored\s*AB/);

    assert.deepEqual(wire.writes, ["35 F008 0D 2E", "35 F009 0D 44", "35 F020 0D 6A00000000000000",
      "35 F028 0D 0000000000000000", "35 8100 0D FEFF", "35 FC00 0D AB"]);
  });

scenario("a bus that only listens says so at each control, and its devices can be forgotten",
  {bus: {access: "listen", device_timeout_ms: 300}}, async ({page, wire, open}) => {
    new Device(wire, 0x35).announce();
    await open("devices/line1/0x35");
    for (const name of ["Scan", "Change states…", "Change state…", "Edit the groups", "Read",
      "Write…", "Back up", "Compare and restore…"]) {
      await isRefused(button(page, name), "line1 has “access: listen”");
    }
    await button(page, "Forget…").click();
    await agree(page, "Forget", "has left the roster");
    await shows(page.getByRole("main"), "No device has been heard yet");
  });

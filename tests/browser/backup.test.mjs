// Backup and restore, by the rules and in the file format of docs/backup.md.
import assert from "node:assert/strict";
import {readFileSync} from "node:fs";
import {Device} from "./rig/device.mjs";
import {ttgate} from "./rig/gateway.mjs";
import {agree, button, downloadBy, isRefused, region, scenario, shows} from "./rig/scenario.mjs";

const BACKUP = {
  format: "ttgate-backup", version: 1, device: "0x35", product: "A001020304050607",
  registers: [
    {address: "0xFC00", data: "05"},
    {address: "0xF009", data: "33"},
    {address: "0x8106", data: "11 00 00 22 00 33 00 00 00 00 00"},
  ],
};
const BLANK = {0x8106: "00".repeat(11), 0xFC00: "00"};
const WRITES = ["35 F008 0D 22", "35 8106 0D 11", "35 8109 0D 220033", "35 FC00 0D 05",
  "35 F009 0D 33"];

async function load(page, content) {
  const buffer = Buffer.from(content.registers ? JSON.stringify(content) : content);
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"),
    button(page, "Compare and restore…").click()]);
  await chooser.setFiles({name: "pump.json", mimeType: "application/json", buffer});
}

async function openBlankDevice({wire, open}) {
  const device = new Device(wire, 0x35, BLANK);
  device.announce();
  await open("devices/line1/0x35");
  return device;
}

scenario("a restore writes what differs, the state after reset last, and starts nothing", {},
  async ({page, wire, open}) => {
    const device = await openBlankDevice({wire, open});
    await load(page, BACKUP);
    await shows(page.getByRole("dialog"), /0x8109\s*00 00 00\s*22 00 33/, "stops its work");
    assert.deepEqual(wire.writes, []);
    await agree(page, "Restore", "Restored, and read back", /State\s*configuration/);
    assert.deepEqual(wire.writes.splice(0), WRITES);

    await load(page, BACKUP);
    await shows(region(page, "Backup and restore"), "every register was as in pump.json");

    device.store(0xF008, "4E");
    device.store(0xFC00, "00");
    await load(page, BACKUP);
    await page.getByLabel("Resume afterwards").check();
    await agree(page, "Restore", /State\s*stopped, safe/);
    assert.deepEqual(wire.writes, ["35 F008 0D 2E", "35 FC00 0D 05", "35 F008 0D 4E"]);
  });

scenario("the first failure ends a restore, which says exactly what was written",
  {bus: {timeout_ms: 2000}, failures: /50[24]/}, async ({page, wire, open}) => {
    const device = await openBlankDevice({wire, open});
    const fail = async (...outcome) => {
      await load(page, BACKUP);
      await page.getByLabel("Resume afterwards").check();
      await agree(page, "Restore", "did not finish", /0xF009\s*22\s*33\s*pending/, ...outcome);
      return wire.writes.splice(0);
    };
    device.faults.set(0x8109, "refuse");
    assert.deepEqual(await fail(/11\s*written/, /22 00 33\s*failed/), WRITES.slice(0, 3));

    device.faults.set(0x8109, "ignore");
    assert.deepEqual(await fail(/22 00 33\s*unknown/), [WRITES[2]]);

    device.faults.clear();
    device.limits.set(0xFC00, 4);
    assert.deepEqual(await fail(/05\s*clamped\s*04/), WRITES.slice(2, 4));

    device.limits.clear();
    wire.players.push(({code}) => code === 0x0D && device.store(0x8106, "77"));
    assert.deepEqual(await fail("0x8106 reads back as 77, not 11"), [WRITES[3]]);
  });

scenario("a restore writes nothing unless all of it is allowed and agreed",
  {bus: {writable: ["0x8000-0xFBFF"]}}, async ({page, wire, open}) => {
    const device = await openBlankDevice({wire, open});
    const restore = button(page, "Restore");
    await load(page, BACKUP);
    await isRefused(restore, "0xFC00 is outside what line1 may write");
    await button(page, "Cancel").click();

    await load(page, {...BACKUP, product: "FF".repeat(8), registers: BACKUP.registers.slice(1)});
    await isRefused(restore, "another product");
    await page.getByLabel("Restore although").check();
    device.store(0x8107, "99");
    await agree(page, "Restore", "Nothing was written", "has changed since it was compared");
    assert.deepEqual(wire.writes, []);
  });

scenario("a file is read in any encoding, and a mistake in it is named", {},
  async ({page, wire, open}) => {
    const panel = region(page, "Backup and restore");
    const text = JSON.stringify({...BACKUP, note: "泵 <b>"}, null, 1).replaceAll("\n", "\r\n");
    const withEntry = (entry) => ({...BACKUP, registers: [...BACKUP.registers, entry]});
    await openBlankDevice({wire, open});

    for (const content of [`\uFEFF${text}`, Buffer.from(`\uFEFF${text}`, "utf16le"),
      Buffer.from(text, "utf16le").swap16()]) {
      await load(page, content);
      await shows(page.getByRole("dialog"), "泵 <b>", "22 00 33");
      await button(page, "Cancel").click();
    }
    for (const [content, mistake] of [
      [text.slice(0, -9), "It is not JSON"],
      ["null", "not a ttgate backup"],
      [{...BACKUP, version: 2}, "Its version is 2"],
      [{...BACKUP, Note: ""}, "“Note” is unknown"],
      [{...BACKUP, product: undefined}, "“product” is missing"],
      [text.replace('"data"', '"data": "00", "data"'), "“data” is given twice"],
      [withEntry({address: "9100", data: "00"}), "Entry 4: “9100” could be hex or decimal"],
      [withEntry({address: "0x9100", data: "0"}), "Entry 4: Write each byte"],
      [withEntry({address: "0x7600", data: "00"}), "Entry 4: Settings lie from 0x8000"],
      [withEntry({address: "0xF007", data: "0033"}), "0xF008 is no setting"],
      [withEntry({address: "0x8110", data: "00"}), "Two entries hold 0x8110"],
      [" ".repeat(4 * 1024 * 1024 + 1), "at most 4 MiB"],
    ]) {
      await load(page, content);
      await shows(panel.getByRole("alert"), "pump.json: ", mistake);
    }
    assert.deepEqual(wire.writes, []);
  });

scenario("the console and the command line make the same backup, and restore each other's",
  {failures: /502/}, async ({page, gateway, wire, open}) => {
    const device = await openBlankDevice({wire, open});
    const settings = {0x8106: "0102030405060708090A0B", 0xF009: "44", 0xF020: "6061"};
    const fill = (registers) => Object.entries(registers)
      .forEach(([base, data]) => device.store(Number(base), data));
    const ranges = ["0x8100-0x811F", "0xF008+1", "0xFC00"];
    fill(settings);

    await page.getByLabel("Ranges").fill(ranges.join(" "));
    await button(page, "Back up").click();
    await shows(page.getByRole("alert"), "0x8100", "0x06");
    await page.getByLabel("Skip missing registers").check();
    const ours = await downloadBy(button(page, "Back up"));
    const path = gateway.write("theirs.json",
      await ttgate("backup", "--url", gateway.url, "--skip-missing", "0x35", ...ranges));
    const timeless = (text) => text.replace(/"created": "\d{4}-\d\d-\d\dT[\d:]{8}Z"/, "");
    assert.equal(timeless(ours), timeless(readFileSync(path, "utf8")));
    assert.deepEqual(wire.writes, []);

    const replaced = {...BLANK, 0xF008: "3322", 0xF020: "0000"};
    const isRestored = () => Object.entries({...settings, 0xF008: "33"})
      .forEach(([base, data]) => assert.equal(device.load(Number(base), data.length / 2), data));
    fill(replaced);
    await ttgate("restore", "--url", gateway.url, "--resume", gateway.write("ours.json", ours));
    isRestored();
    const theirWrites = wire.writes.splice(0);
    fill(replaced);
    await load(page, readFileSync(path));
    await page.getByLabel("Resume afterwards").check();
    await agree(page, "Restore", "Restored");
    assert.deepEqual(wire.writes, theirWrites);
    isRestored();
  });

// The overview and system space, with frames that the test plays.
import assert from "node:assert/strict";
import {spawn} from "node:child_process";
import {freePort} from "./rig/ports.mjs";
import {button, isRefused, region, row, scenario, shows} from "./rig/scenario.mjs";

scenario("the overview names what is wrong with a bus",
  {bus: {bitrate: 10000, access: "listen"}}, async ({page, wire, open, context}) => {
    const card = region(page, "line1");
    await open("");
    await shows(card, "healthy", "listens only", /Heartbeat\s*none heard/, /Losses\s*none/);

    wire.send(0x0A02, 0x01, 0x19, "00000000" + "0000" + "6400");
    await shows(card, "The system heartbeat has stopped", "from 0x01, every 100 ms");
    wire.sequence += 3;
    wire.send(0xF008, 0x35, 0x1E, "4E");
    await shows(card, "3 lost: tunnel gap");

    const frame = {address: 0x1400, device: 0x20, code: 0x19, data: "00".repeat(8)};
    const flood = setInterval(() => wire.sendFrames(Array(20).fill(frame)), 50);
    context.after(() => clearInterval(flood));
    await shows(card, "the bus is at risk");
    clearInterval(flood);
  });

scenario("a port's fault is told in words, in both languages, and nothing is asked of its bus",
  {bus: {port: "slcan:///nonexistent/ttyACM0"}}, async ({page, open}) => {
    await open("devices/line1");
    await isRefused(button(page, "Scan"), "line1 cannot transmit at present.");
    await open("overview");
    await shows(region(page, "line1"), "The link is down. The port is missing.");
    await button(page, "中文").click();
    await shows(region(page, "line1"), "找不到端口");
  });

const brokerPort = await freePort();
const url = `mqtt://127.0.0.1:${brokerPort}`;

scenario("the overview shows the broker, and the events that wait for it",
  {config: {mqtt: {url}, state_dir: "state"}}, async ({page, gateway, wire, open, context}) => {
    await open("");
    await shows(region(page, "MQTT"), "disconnected", url);
    for (const data of ["01", "02", "03"]) wire.send(0x7100, 0x35, 0x19, data);
    await shows(region(page, "Spool"), "on disk", /Events waiting\s*3/);

    // Its root must stay root: the namespace of tests/browser/run has no other user.
    const settings = gateway.write("mosquitto.conf",
      `listener ${brokerPort} 127.0.0.1\nallow_anonymous true\nuser root\n`);
    const broker = spawn("mosquitto", ["-c", settings],
      {stdio: "ignore", env: {PATH: `${process.env.PATH}:/usr/sbin`}});
    context.after(() => broker.kill());
    await region(page, "MQTT").getByText("connected", {exact: true}).waitFor();
    await shows(region(page, "Spool"), /Events waiting\s*0/);
  });

scenario("a layer tells seen bytes from unseen and stale ones, and flashes what changes",
  {tags: "name,address,type\nlevel,0x5802,u16\n"}, async ({page, gateway, wire, open}) => {
    const layer = (condition) =>
      button(page, `0x5800 · industry out · derived analog · ${condition}`);
    await open("system/line1");
    await layer("never seen").click();
    await shows(row(page, "level"), "unknown");
    wire.send(0x5801, 0x20, 0x19, "000102");
    await shows(row(page, "level"), "513", "good");
    await shows(layer("quiet"), "3");
    await shows(button(page, "0x5801 · 00"), "00");
    await shows(button(page, "0x5800 · never seen"), "··");

    await page.evaluate(() => { // holds the flash, however slow the machine is
      const now = Date.now();
      Date.now = () => now;
    });
    wire.send(0x5801, 0x20, 0x19, "00FF02");
    await button(page, "0x5802 · FF · level").waitFor();
    assert.deepEqual(await page.locator(".bytes .changed").allInnerTexts(), ["FF"]);

    await row(page, "level").getByText("767").click();
    await page.getByRole("button", {name: /^0x5803/, pressed: true}).waitFor();
    await gateway.call("buses/line1/devices/0x20", "DELETE");
    await layer("stale").waitFor();
    await button(page, "0x5802 · FF (stale) · level").waitFor();
    await shows(row(page, "level"), "stale");
  });

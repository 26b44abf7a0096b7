import assert from "node:assert/strict";
import {ttgate} from "./rig/gateway.mjs";
import {button, downloadBy, row, scenario, shows} from "./rig/scenario.mjs";
import {waitUntil} from "./rig/waiting.mjs";
import {hex} from "./rig/wire.mjs";

async function openMonitor(page, open) {
  await open("monitor/line1");
  await page.getByText("capturing", {exact: true}).waitFor();
}

scenario("frames are decoded, filtered, paused, grouped and downloaded", {},
  async ({page, gateway, wire, open}) => {
    const hasRows = (count) => waitUntil(async () =>
      await page.getByRole("row").count() === count + 1, `${count} rows`);
    await openMonitor(page, open);
    // The book's examples.
    wire.send(0x7100, 0x35, 0x19, "11223344");
    wire.send(0x7500, 0x35, 0x1A, "1707");
    wire.send(0xF008, 0x32, 0x1E, "2222");
    await shows(row(page, "10035CF1"), "0x35", "0x7100", "0x19 upload", "11 22 33 44");
    await shows(row(page, "10035D75"), "error", "0x07 not accepted");
    await hasRows(3);

    await page.getByLabel("Device").fill("35");
    await shows(page.getByRole("main"), "write 0x35 or 0x23");
    await page.getByLabel("Device").fill("35h");
    await hasRows(2);
    await page.getByLabel("Address").fill("0x7000 - 0x71FF");
    await hasRows(1);
    await page.getByLabel("Address").fill("");

    await button(page, "Pause").click();
    wire.send(0x7100, 0x35, 0x19, "55");
    await shows(page.getByRole("main"), "Since the pause: 1");
    await hasRows(2);
    await button(page, "Resume").click();
    await hasRows(3);

    const log = await downloadBy(button(page, "Download log"));
    assert.equal(log.replace(/^\(\d{10}\.\d{6}\) /gm, ""),
      "line1 10035CF1#11223344\nline1 10035D75#1707\nline1 10035CF1#55\n");
    const decoded = await ttgate("decode", "--json", gateway.write("monitor.log", log));
    assert.deepEqual(decoded.trim().split("\n").map((line) => JSON.parse(line).address),
      ["0x7100", "0x7500", "0x7100"]);

    await button(page, "By identifier").click();
    await hasRows(2);
    assert.equal(await row(page, "10035CF1").getByRole("cell").nth(1).innerText(), "2");
    await button(page, "Clear").click();
    await shows(page.getByRole("main"), "Received: 0", "Waiting for frames");
  });

scenario("the monitor can be worked while the bus is saturated", {},
  async ({page, wire, open, context}) => {
    await openMonitor(page, open);
    // 10,000 frames a second: more than a bus of 1 Mbit/s carries.
    const frames = Array.from({length: 100}, (_, index) =>
      ({address: 0x7100 + index, device: 0x35, code: 0x19, data: "00".repeat(8)}));
    const flood = setInterval(() => wire.sendFrames(frames), 10);
    context.after(() => clearInterval(flood));
    await shows(page.locator(".account"), /Received: \d\d+,\d{3}/);

    await button(page, "By identifier").click();
    await page.getByLabel("Address").fill("0x7110");
    await page.locator("[aria-rowcount='2']").waitFor();
    await button(page, "Pause").click();
    await shows(page.locator(".account"), /Since the pause: \d+,\d{3}/);
    clearInterval(flood);
  });

scenario("a flood that the page cannot follow is accounted for, frame by frame", {},
  async ({page, gateway, wire, open}) => {
    const figure = async (label) => Number(new RegExp(`${label}: ([\\d,]+)`)
      .exec(await page.locator(".account").innerText())?.[1].replaceAll(",", "") ?? 0);
    const counted = async () => (await gateway.call("buses/line1")).counters.frames_received;
    let sent = 0;
    const flood = async () => {
      for (let datagram = 0; datagram < 10; datagram++) {
        wire.sendFrames(Array.from({length: 100}, () =>
          ({address: 0x7100, device: 0x35, code: 0x19, data: hex(sent++, 8)})));
      }
      await waitUntil(async () => await counted() === sent, "the gateway to take the frames");
    };
    const accountedFor = () => waitUntil(async () =>
      await figure("Received") + await figure("Skipped") === sent, "every frame to be counted");
    await openMonitor(page, open);

    // Stopping the page's script is the one way to fall behind that works on any machine.
    const session = await page.context().newCDPSession(page);
    await session.send("Debugger.enable");
    await Promise.all([new Promise((resolve) => session.once("Debugger.paused", resolve)),
      session.send("Debugger.pause")]);
    while ((await gateway.call("status")).http.lost_stream_messages === 0) await flood();
    await session.send("Debugger.disable");
    await accountedFor();
    const skipped = await figure("Skipped");
    assert.ok(skipped > 0);

    while (await figure("to keep 50,000") === 0) await flood();
    await accountedFor();
    await button(page, "Pause").click();
    const lines = (await downloadBy(button(page, "Download log"))).trimEnd().split("\n");
    let next = await figure("to keep 50,000");
    for (const line of lines) {
      const lost = /^# lost (\d+) frames$/.exec(line);
      if (lost) next += Number(lost[1]);
      else assert.equal(line.split("#")[1], hex(next++, 8));
    }
    assert.equal(next, sent);
    assert.ok(lines.length <= 50000);
    assert.ok(await page.getByRole("row").count() < 60);
  });

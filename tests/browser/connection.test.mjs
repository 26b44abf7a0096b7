// Tokens, and a gateway that is lost, restarted or reloaded.
import assert from "node:assert/strict";
import {Device} from "./rig/device.mjs";
import {agree, button, isRefused, region, row, scenario, shows} from "./rig/scenario.mjs";

const tags = "name,device,address,type,unit,access\n" +
  "level,,0x1400,u8,mm,r\nspeed,0x35,0x7600,u8,,rw\n";
const READER = "reader-0123456789abcdef";
const WRITER = "writer-0123456789abcdef";
const tokens = [{token: READER, access: "read"}, {token: WRITER, access: "write"}];

scenario("a token is asked for, and decides what may be done",
  {tags, config: {http: {tokens}}, failures: /401/}, async ({page, gateway, wire, open}) => {
    const signIn = async (token) => {
      await page.getByLabel("Token").fill(token);
      await button(page, "Sign in").click();
    };
    const urls = [];
    page.on("request", (request) => urls.push(request.url()));
    new Device(wire, 0x35, {0x7600: "00"});

    await open("tags/line1/speed");
    await page.getByLabel("Token").fill("令牌");
    await isRefused(button(page, "Sign in"), "only ASCII");
    await signIn("mistyped");
    await shows(page.getByRole("alert"), "does not know that token");
    await signIn(READER);
    await isRefused(button(page, "Write…"), "Your token may only read.");
    await shows(region(page, "Write"), "Your token may only read.");

    await button(page, "Sign out").click();
    await signIn(WRITER);
    await row(page, "speed").waitFor();
    await page.reload();
    await page.getByLabel("New value").fill("7");
    await button(page, "Write…").click();
    await agree(page, "Write", "The device confirmed");
    assert.deepEqual(wire.writes, ["35 7600 08 07"]);
    assert.deepEqual(urls.filter((url) => url.includes(WRITER)), []);
    assert.equal(await page.evaluate(() => localStorage.length), 0);

    gateway.config.http = {tokens: tokens.slice(0, 1)};
    gateway.reload();
    await page.getByLabel("Token").waitFor();
    assert.equal(await page.getByText("speed").count(), 0);
  });

scenario("nothing looks fresh without the gateway, and nothing old outlives its restart",
  {tags, failures: /net::ERR_/}, async ({page, gateway, wire, open}) => {
    wire.send(0x1400, 0x20, 0x19, "2A");
    await open("tags/line1/speed");
    await shows(row(page, "level"), "42 mm", "good");
    await page.getByLabel("New value").fill("7");
    await button(page, "Write…").click();
    await shows(page.getByRole("dialog"), "Write speed?");

    await gateway.stop("SIGKILL");
    await shows(page.locator(".banner"), "no connection to the gateway", "is not current");
    await shows(page.locator(".tag-list .rows > *"), "42 mm", "stale");
    assert.match(await page.title(), /^No connection/);
    assert.equal(await page.locator(".badge.good").count(), 0);

    await gateway.start();
    await shows(page.locator(".banner"), "The gateway has restarted.");
    await isRefused(button(page.getByRole("dialog"), "Write"), "after this was asked");
    await button(page, "Cancel").click();
    await shows(row(page, "level"), "unknown");
    assert.equal(await page.getByText("42 mm").count(), 0);
    wire.send(0x1400, 0x20, 0x19, "2B");
    await shows(row(page, "level"), "43 mm", "good");
    assert.deepEqual(wire.writes, []);
  });

scenario("a gateway that hangs counts as lost, in each view", {tags, failures: /net::ERR_/},
  async ({page, gateway, wire, open}) => {
    wire.send(0x1400, 0x20, 0x19, "2A");
    await open("system/line1/0x1400");
    await button(page, "0x1400 · 2A · level").waitFor();

    gateway.process.kill("SIGSTOP");
    await shows(page.getByRole("alert"), "no connection to the gateway");
    await button(page, "0x1400 · 2A (stale) · level").waitFor();
    await shows(row(page, "level"), "stale");
    for (const [view, text] of [["overview", "Link"], ["devices", "0x20"], ["monitor", "Pause"]]) {
      await open(`${view}/line1`);
      await shows(page.getByRole("main"), text);
      assert.equal(await page.locator(".badge.good").count(), 0, view);
    }

    gateway.process.kill("SIGCONT");
    await open("devices/line1");
    await shows(row(page, "0x20"), "online");
    assert.equal(await page.getByRole("alert").count(), 0);
  });

scenario("a reload brings new definitions and new rules", {tags},
  async ({page, gateway, wire, open}) => {
    wire.send(0x1400, 0x20, 0x19, "2A");
    await open("tags/line1/speed");
    await shows(row(page, "level"), "42 mm");
    gateway.write("line1.csv", tags.replace(",mm,", ",cm,").replace("rw", "r"));
    gateway.reload();
    await shows(row(page, "level"), "42 cm");
    await shows(region(page, "Write"), "read-only");

    await open("tags/line9");
    await shows(page.getByRole("main"), "no bus “line9”");
  });

scenario("a write whose reply is lost is called unknown, and is not repeated",
  {tags, failures: /net::ERR_/}, async ({page, gateway, wire, open}) => {
    wire.players.push(({code}) => code === 0x08 && gateway.stop("SIGKILL"));
    await open("tags/line1/speed");
    await page.getByLabel("New value").fill("7");
    await button(page, "Write…").click();
    await agree(page, "Write", "The outcome is unknown");
    await gateway.start();
    await shows(page.getByRole("alert"), "restarted");
    assert.deepEqual(wire.writes, ["35 7600 08 07"]);
  });

scenario("a hidden tab gives its stream back, and catches up when it is shown", {tags},
  async ({page, gateway, wire, open}) => {
    const setHidden = (value) => page.evaluate((value) =>
      Object.defineProperty(document, "hidden", {value, configurable: true}), value);
    await page.clock.install();
    await open("tags/line1");
    await shows(row(page, "level"), "unknown");
    await setHidden(true);
    for (let value = 1; (await gateway.call("status")).http.streams > 0; value++) {
      assert.ok(value < 100, "the stream stays open");
      wire.send(0x1400, 0x20, 0x19, value % 2 ? "01" : "02");
      await page.clock.fastForward(2000);
      await page.waitForTimeout(250);
    }
    wire.send(0x1400, 0x20, 0x19, "2A");
    await shows(row(page, "level"), "stale");
    await setHidden(false);
    await shows(row(page, "level"), "42 mm", "good");
  });

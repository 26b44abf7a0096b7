import assert from "node:assert/strict";
import {Device} from "./rig/device.mjs";
import {agree, button, isRefused, region, row, scenario, shows} from "./rig/scenario.mjs";
import {waitUntil} from "./rig/waiting.mjs";
import {hex} from "./rig/wire.mjs";

const tags = `name,device,address,type,scale,unit,access,min,max,labels
level,,0x1400,i16,0.1,°C,r,,,
lamp,,0x2000,bool,,,rw,,,0=dark|1=lit
speed,0x35,0x7600,u8,,rpm,rw,0,200,
total,0x35,0x7608,u64,,,rw,,,
absent,0x35,0x7700,u8,,,rw,,,
gain,0x35,0x8100,u8,,,rw,,,
`;

async function offer(page, tag, value) {
  await row(page, tag).click();
  await shows(region(page, "Chosen tag").getByRole("heading"), tag);
  await page.getByLabel("New value").fill(value);
}

scenario("a write is asked about, arrives on the bus, and shows what was stored",
  {tags, bus: {address: "0x06", writable: ["0x2000-0x7FFF"]}, failures: /502/},
  async ({page, wire, open}) => {
    new Device(wire, 0x35, {0x7600: "00", 0x7608: "00".repeat(8)}).limits.set(0x7600, 100);
    const write = button(page, "Write…");
    await open("tags/line1");

    await offer(page, "speed", "201");
    await isRefused(write, "0 … 200 rpm");
    await offer(page, "speed", "1,5");
    await isRefused(write, "decimal number");
    await offer(page, "speed", "150");
    await write.click();
    await button(page, "Cancel").click();
    await write.click();
    await shows(page.getByRole("dialog"), "Write speed?", "0x35 · 0x7600", "150 rpm");
    assert.deepEqual(wire.writes, []);
    await agree(page, "Write", "something other", /Asked\s*150 rpm/, /Stored\s*100 rpm/);

    await offer(page, "total", "18446744073709551615");
    await write.click();
    await agree(page, "Write", /Stored\s*18446744073709551615/);

    await offer(page, "absent", "1");
    await write.click();
    await agree(page, "Write", "The device refused", "0x06");

    await row(page, "lamp").click();
    await page.getByRole("combobox", {name: "New value"}).and(page.locator("select"))
      .selectOption("lit");
    await write.click();
    await agree(page, "Write", "Sent, but not confirmed", /Sent\s*lit/);

    await row(page, "gain").click();
    await isRefused(write, "0x8100 is outside what line1 may write");
    assert.deepEqual(wire.writes, ["35 7600 08 96", "35 7608 08 FFFFFFFFFFFFFFFF", "35 7700 08 01",
      "06 2000 19 01"]);
  });

/** The values that a trend draws, with null for a gap. */
function plotted(page, name) {
  return page.getByRole("img", {name: `Trend of ${name}`}).evaluate((canvas) =>
    window.Chart.getChart(canvas).data.datasets[0].data.map(({y}) => (Number.isNaN(y) ? null : y))
      .filter((y, index, all) => y !== all[index - 1]));
}

scenario("a trend follows its tag, also from another view, and has a gap while it is stale",
  {tags, bus: {access: "listen"}}, async ({page, gateway, wire, open}) => {
    const draws = (...values) => waitUntil(async () =>
      JSON.stringify(await plotted(page, "level")) === JSON.stringify(values), `${values}`);
    wire.send(0x1400, 0x20, 0x19, "FFFF");
    await open("tags/line1/level");
    await shows(row(page, "level"), "-0.1 °C");
    await button(page, "Pin trend").click();
    await draws(-0.1);

    const streamed = page.waitForResponse(/topic=line1%2Ftag%2Flevel/);
    wire.send(0x1400, 0x20, 0x19, "C800");
    await draws(-0.1, 20);
    await open("overview");
    await streamed;
    await open("tags/line1/speed");
    await isRefused(button(page, "Write…"), "line1 has “access: listen”");
    await draws(-0.1, 20);

    await gateway.call("buses/line1/devices/0x20", "DELETE");
    await shows(region(page, "level"), "stale");
    await page.getByRole("combobox", {name: "Quality"}).selectOption("stale");
    await shows(page.getByRole("main"), "1 of 6");
    wire.send(0x1400, 0x20, 0x19, "2C01");
    await draws(-0.1, 20, null, 30);
  });

const MARKUP = "<img src=x onerror=alert(1)>&amp;?%41";

scenario("names, units, labels, descriptions and values that look like HTML stay text", {
  bus: {address: "0x06"},
  tags: `name,address,type,unit,access,labels,description
${MARKUP},0x2000,u8,<u>,rw,1=<i>on,<script>alert(2)</script>
__proto__,0x2001,string[4],,r,,
constructor,0x2010,u8,,r,,
`}, async ({page, wire, open}) => {
  const hasNoMarkup = async () =>
    assert.equal(await page.locator(":is(main, dialog) :is(img, u, script, hr)").count(), 0);
  wire.send(0x2000, 0x20, 0x19, `01${Buffer.from("<hr>").toString("hex")}`);

  await open("system/line1/0x2000");
  await shows(row(page, MARKUP), "<i>on");
  await shows(row(page, "__proto__"), "<hr>", "good");
  await shows(row(page, "constructor"), "unknown");
  await hasNoMarkup();
  await page.getByRole("link", {name: MARKUP}).click();
  await shows(region(page, "Chosen tag"), MARKUP, "<script>alert(2)</script>");
  await page.getByLabel("New value").fill("2");
  await button(page, "Write…").click();
  await shows(page.getByRole("dialog"), `Write ${MARKUP}?`, "2 <u>");
  await hasNoMarkup();
  await agree(page, "Write", "Sent");
  assert.deepEqual(wire.writes, ["06 2000 19 02"]);

  await open("monitor/line1");
  await page.getByText("capturing", {exact: true}).waitFor();
  wire.send(0x2000, 0x20, 0x19, "03");
  await shows(row(page, "0x2000"), MARKUP);
  await hasNoMarkup();
});

const MANY = 10000;
const addressOf = (index) => 0x1000 * (1 + Math.floor(index / 2000)) + index % 2000;

scenario("of 10,000 live tags, only those in sight are in the page", {
  tags: `name,address,type\n${Array.from({length: MANY},
    (_, index) => `point_${index},0x${hex(addressOf(index), 4)},u8`).join("\n")}\n`,
}, async ({page, gateway, wire, open}) => {
  await open("tags/line1");
  await shows(page.getByRole("main"), "10,000 of 10,000");
  for (let sent = 0; sent < MANY; sent += 1000) {
    wire.sendFrames(Array.from({length: 125}, (_, index) =>
      ({address: addressOf(sent + 8 * index), device: 0x20, code: 0x19, data: "4D".repeat(8)})));
    await waitUntil(async () =>
      (await gateway.call(`buses/line1/tags/point_${sent + 999}`)).value === 77, "the frames");
  }
  await page.getByRole("combobox", {name: "Quality"}).selectOption("good");
  await shows(row(page, "point_0"), "77");
  await shows(page.getByRole("main"), "10,000 of 10,000");

  await page.getByRole("grid").press("End");
  await shows(row(page, "point_9999"), "77");
  assert.ok(await page.getByRole("row").count() < 60);
  await page.getByRole("searchbox").fill("POINT_777");
  await shows(page.getByRole("main"), "11 of 10,000");
  await row(page, "point_7779").click();
  await shows(region(page, "Chosen tag"), "point_7779", "0x46F3");
});

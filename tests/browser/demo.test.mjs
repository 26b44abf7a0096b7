// Each view, against the demo plant.
import assert from "node:assert/strict";
import {agree, button, drawn, region, row, scenario, shows} from "./rig/scenario.mjs";
import {waitUntil} from "./rig/waiting.mjs";

async function changes(locator) {
  const first = await locator.innerText();
  await waitUntil(async () => await locator.innerText() !== first, "a value to change");
}

scenario("each view shows the living plant", {demo: true}, async ({page, gateway}) => {
  const origins = new Set();
  page.on("request", (request) => origins.add(new URL(request.url()).origin));
  const reply = await page.goto(gateway.url);
  assert.match(reply.headers()["content-security-policy"], /default-src 'none'/);
  assert.doesNotMatch(reply.headers()["content-security-policy"], /unsafe/);

  await shows(region(page, "process"), "simulated", "healthy", "250 kbit/s", "alive", "60 %70 %");
  await shows(region(page, "lift"), "0x41", "0x48");
  await changes(region(page, "process").getByText(/received/));

  await page.getByRole("link", {name: "System space"}).click();
  await button(page, "0x1400 · system in · local analog · active").waitFor();
  assert.equal(await region(page, "Map").getByRole("button").count(), 7 * 16);
  await changes(row(page, "tank_level"));

  await page.getByRole("link", {name: "Devices"}).click();
  await button(page, "Scan").click();
  await shows(row(page, "0x35"), "online", "running", "50554D5000000100");

  await page.getByRole("link", {name: "Tags"}).click();
  await row(page, "pump_set_point").click();
  await region(page, "Chosen tag").getByLabel("New value").fill("1200");
  await button(page, "Write…").click();
  await agree(page, "Write", "The device confirmed", /Stored\s*1200 rpm/);
  await shows(row(page, "pump_speed"), "1200 rpm", "good");

  await page.getByRole("link", {name: "Monitor"}).click();
  await shows(row(page, "0x0A02"), "heartbeat");
  await shows(row(page, "0x1414"), "0x30", "upload", "outflow");

  await page.getByRole("combobox", {name: "Bus"}).selectOption("lift");
  await row(page, "0xF100").first().waitFor();
  assert.equal(await row(page, "0x1414").count(), 0);
  assert.deepEqual([...origins], [gateway.url]);
});

const TABLET = {viewport: {width: 768, height: 1024}, hasTouch: true, isMobile: true};

scenario("a Chinese browser on a dark tablet gets each view to fit",
  {demo: true, browser: {...TABLET, locale: "zh-CN", colorScheme: "dark"}},
  async ({page, open}) => {
    const views = {概览: "负载", 系统空间: "本地模拟量", 设备: "备份与恢复", 变量: "固定趋势",
      报文监视: "上传"};
    await open("");
    for (const [name, text] of Object.entries(views)) {
      await page.getByRole("navigation").getByRole("link", {name, exact: true}).tap();
      await shows(page.getByRole("main"), text);
      for (const [width, height] of [[1024, 768], [768, 1024]]) {
        await page.setViewportSize({width, height});
        await drawn(page);
        const overflows = await page.locator("html, main, .card, .roster, .tag-list").evaluateAll(
          (all) => all.filter((element) => element.scrollWidth > element.clientWidth).length);
        assert.equal(overflows, 0, `${name} at ${width}`);
      }
    }
    const look = () => page.evaluate(() =>
      [document.documentElement.lang, getComputedStyle(document.documentElement).colorScheme]);
    assert.deepEqual(await look(), ["zh-Hans", "dark"]);

    await button(page, "浅色").tap();
    await button(page, "English").tap();
    await page.reload();
    await page.getByRole("link", {name: "Monitor"}).waitFor();
    assert.deepEqual(await look(), ["en", "light"]);
  });

scenario("the keyboard alone writes a tag, and a second Enter does not", {demo: true},
  async ({page, gateway, open}) => {
    const press = async (key) => {
      await page.keyboard.press(key);
      await drawn(page);
    };
    const tabTo = (locator) => waitUntil(async () => {
      await press("Tab");
      return locator.evaluate((element) => element === document.activeElement);
    }, `the focus on ${locator}`);
    const dialog = page.getByRole("dialog");

    await open("");
    await tabTo(page.getByRole("link", {name: "Tags"}));
    await press("Enter");
    await tabTo(page.getByRole("searchbox"));
    await page.keyboard.type("_limit 0x20");
    await tabTo(page.getByRole("grid"));
    await press("End");
    await shows(region(page, "Chosen tag"), "low_limit");
    await tabTo(page.getByLabel("New value"));
    await page.keyboard.type("12.5");
    await drawn(page);
    await press("Enter");
    await shows(dialog, "Write low_limit?", "12.5 %");
    await press("Enter");
    await dialog.waitFor({state: "detached"});
    assert.doesNotMatch(gateway.log, /: write /);

    await press("Enter"); // the focus is back in the field
    await tabTo(button(dialog, "Write"));
    await press("Enter");
    await shows(dialog, /Stored\s*12.5 %/);
    await press("Escape");
    await shows(row(page, "low_limit"), "12.5 %");

    await open("system/process/0x1400");
    await tabTo(page.getByRole("button", {name: /^0x1400 · system in/}));
    await press("ArrowDown");
    await region(page, "Layer 5 at 0x2400").waitFor();
  });

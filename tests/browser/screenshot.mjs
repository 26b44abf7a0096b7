// Makes docs/console.png from the demo plant. It takes a minute, for the trends to fill.
// Run tests/browser/run once, to install what it needs; then: node tests/browser/screenshot.mjs
import assert from "node:assert/strict";
import {execFileSync} from "node:child_process";
import {writeFileSync} from "node:fs";
import {join} from "node:path";
import {launchBrowser, newPage} from "./rig/browser.mjs";
import {Gateway, ROOT} from "./rig/gateway.mjs";

const MAX_SIZE = 100000;
const TREND_MS = 61000;

const gateway = await Gateway.create();
const browser = await launchBrowser();
try {
  await gateway.start();
  const page = await newPage(browser, {viewport: {width: 1440, height: 830}});
  const choose = (name) => page.getByRole("grid").getByText(name, {exact: true}).click();

  await page.goto(`${gateway.url}/#/tags/process/outflow`);
  await page.getByRole("button", {name: "Pin trend"}).click();
  await choose("tank_level");
  await page.mouse.move(0, 0);
  await page.waitForTimeout(TREND_MS);

  const image = execFileSync("pngquant", ["--nofs", "--strip", "-"],
    {input: await page.screenshot()});
  assert.deepEqual(page.errors, []);
  assert.ok(image.length < MAX_SIZE, `it has ${image.length} bytes`);
  writeFileSync(join(ROOT, "docs/console.png"), image);
} finally {
  await browser.close();
  await gateway.close();
}

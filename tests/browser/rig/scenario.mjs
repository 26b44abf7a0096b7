// A test with a gateway, a wire and a page of its own. It fails on any error in the browser.
import assert from "node:assert/strict";
import {readFile} from "node:fs/promises";
import {after, test} from "node:test";
import {launchBrowser, newPage} from "./browser.mjs";
import {Gateway} from "./gateway.mjs";
import {Wire} from "./wire.mjs";

// Unless a test is about time, no request times out and no device is probed while it runs.
const PATIENT_BUS = {timeout_ms: 30000, queue_timeout_ms: 60000, device_timeout_ms: 600000};

const browser = await launchBrowser();
after(() => browser.close());

/**
 * Options:
 * - demo: the demo plant, in place of a writable bus "line1" on the wire
 * - bus, tags, config: that bus's settings and tag file, and further top-level keys
 * - browser: Playwright's options for the page
 * - failures: matches the failed requests that the test provokes, which Chromium logs as errors
 */
export function scenario(name, options, body) {
  test(name, async (context) => {
    const wire = await Wire.create();
    context.after(() => wire.close());
    const line1 = {name: "line1", port: wire.url, access: "write", ...PATIENT_BUS,
      ...options.tags && {tags: "line1.csv"}, ...options.bus};
    const gateway = await Gateway.create(options.demo ? null : {buses: [line1], ...options.config});
    const page = await newPage(browser, options.browser);
    const open = (route) => page.goto(`${gateway.url}/#/${route}`);
    try {
      if (options.tags) gateway.write("line1.csv", options.tags);
      await gateway.start();
      await body({page, gateway, wire, open, context});
      assert.deepEqual(page.errors.filter((error) =>
        !(error.startsWith("Failed to load resource") && options.failures?.test(error))), []);
    } catch (error) {
      console.error(page.errors, await page.locator("body").innerText(), gateway.log.slice(-2000));
      throw error;
    } finally {
      await page.close();
      await gateway.close();
    }
  });
}

/** Waits until the element holds each of these strings and patterns. */
export async function shows(locator, ...texts) {
  await texts.reduce((found, hasText) => found.filter({hasText}), locator).first().waitFor();
}

export function button(scope, name) {
  return scope.getByRole("button", {name, exact: true});
}

export function region(page, name) {
  return page.getByRole("region", {name, exact: true});
}

/** The row of a table that has a cell with exactly this text. */
export function row(page, text) {
  return page.getByRole("row").filter({has: page.getByText(text, {exact: true})});
}

/** Agrees to the open question, waits for these texts in its outcome, and closes it. */
export async function agree(page, action, ...outcome) {
  const dialog = page.getByRole("dialog");
  await button(dialog, action).click();
  await shows(dialog.getByRole("status"), ...outcome);
  await button(dialog, "Close").click();
  await dialog.waitFor({state: "detached"});
}

/** Checks that a control is off and says why, and that pressing it asks nothing. */
export async function isRefused(control, reason) {
  const page = control.page();
  await control.and(page.getByTitle(reason)).waitFor();
  const dialogs = await page.getByRole("dialog").count();
  await control.press("Enter");
  await drawn(page);
  assert.equal(await control.getAttribute("aria-disabled"), "true");
  assert.equal(await page.getByRole("dialog").count(), dialogs);
}

/** Waits until what an event has set off is drawn. */
export function drawn(page) {
  return page.evaluate(() =>
    new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
}

/** The text of the file that this control downloads. */
export async function downloadBy(control) {
  const [download] = await Promise.all([control.page().waitForEvent("download"), control.click()]);
  return readFile(await download.path(), "utf8");
}

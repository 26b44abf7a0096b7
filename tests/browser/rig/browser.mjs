// Debian's Chromium, which can reach nothing but loopback.
import {chromium} from "playwright-core";
import {PATIENCE_MS} from "./waiting.mjs";

export function launchBrowser() {
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
    args: ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      "--disable-gpu", "--disable-lcd-text", "--font-render-hinting=none"],
  });
}

/** A page of its own, with Playwright's options for a context. `page.errors` gathers whatever the
 * browser complains of, the content security policy included. */
export async function newPage(browser, options) {
  const page = await browser.newPage(
    {viewport: {width: 1366, height: 860}, locale: "en-GB", ...options});
  page.setDefaultTimeout(PATIENCE_MS);
  page.errors = [];
  page.on("pageerror", (error) => page.errors.push(error.stack));
  page.on("console", (message) => {
    if (message.type() === "error") page.errors.push(`${message.text()} ${message.location().url}`);
  });
  return page;
}

import {setTimeout as sleep} from "node:timers/promises";

export const PATIENCE_MS = 60000;

/** Polls until `probe` gives something true, and returns that. */
export async function waitUntil(probe, what) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    const found = await probe();
    if (found) return found;
    if (Date.now() > deadline) throw new Error(`waited in vain for ${what}`);
    await sleep(25);
  }
}

// The frames of one bus, as far as they fit, and an account of every one that is not here.
/** @import {Frame} from "../../gateway/payloads.js" */
import {Refusal, busPath} from "../../gateway/api.js";
import {SILENCE_LIMIT_MS, openStream} from "../../gateway/stream.js";
import {redrawSoon} from "../../page/dom.js";

export const MAX_ENTRIES = 50000;
export const MAX_IDENTIFIERS = 4096;
const DISCARD_AT_ONCE = 5000;
const RETRY_MS = 1000;

/**
 * @typedef {{skipped: number | null}} Gap null: the capture was interrupted, so nobody counted
 * @typedef {Frame | Gap} Entry
 * @typedef {{id: string, last: Frame, count: number, intervalUs: number | null}} Identifier
 */

/** @param {Frame} frame */
export function identifierOf({frame}) {
  return frame.split("#", 1)[0];
}

export class Capture {
  /** @param {string} bus */
  constructor(bus) {
    this.bus = bus;
    /** It only grows; when old entries go, it is replaced. @type {Entry[]} */
    this.entries = [];
    /** @type {Map<string, Identifier>} */
    this.identifiers = new Map();
    this.counts = {received: 0, skipped: 0, discarded: 0, unlisted: 0};
    this.isRunning = false;
    this.problem = "";
    /** @type {(() => void) | null} */
    this.close = null;
    this.heardAt = 0;
    this.retryAt = 0;
    /** No interval is measured across the last gap. */
    this.gapAtUs = 0;
    this.lastUs = 0;
  }

  clear() {
    this.entries = [];
    this.identifiers.clear();
    this.counts = {received: 0, skipped: 0, discarded: 0, unlisted: 0};
  }

  /** @param {Entry} entry */
  append(entry) {
    if (this.entries.length >= MAX_ENTRIES) {
      this.counts.discarded +=
        this.entries.slice(0, DISCARD_AT_ONCE).filter((each) => "frame" in each).length;
      this.entries = this.entries.slice(DISCARD_AT_ONCE);
    }
    this.entries.push(entry);
    if ("skipped" in entry) this.gapAtUs = this.lastUs;
    else this.lastUs = entry.ts_us;
    redrawSoon();
  }

  /** @param {Frame} frame */
  take(frame) {
    const id = identifierOf(frame);
    const before = this.identifiers.get(id);
    this.counts.received++;
    this.append(frame);
    if (before || this.identifiers.size < MAX_IDENTIFIERS) {
      const follows = before && before.last.ts_us > this.gapAtUs;
      this.identifiers.set(id, {id, last: frame, count: (before?.count ?? 0) + 1,
        intervalUs: follows ? frame.ts_us - before.last.ts_us : null});
    } else {
      this.counts.unlisted++;
    }
  }

  /** Opens the stream if it is not open, or has gone silent. Call it every so often. */
  run() {
    if (this.close && Date.now() - this.heardAt > SILENCE_LIMIT_MS) this.stop();
    if (this.close || performance.now() < this.retryAt) return;
    this.heardAt = Date.now();
    this.close = openStream(busPath(this.bus, "frames"), {
      onBytes: () => Object.assign(this, {heardAt: Date.now(), isRunning: true, problem: ""}),
      onData: (frame) => this.take(frame),
      onLost: (skipped) => {
        this.counts.skipped += skipped;
        this.append({skipped});
      },
      onEnd: (error) => {
        this.stop();
        this.problem = error instanceof Refusal ? error.message : "";
        this.retryAt = performance.now() + RETRY_MS;
      },
    });
  }

  stop() {
    this.close?.();
    this.close = null;
    if (this.isRunning && this.entries.length > 0) this.append({skipped: null});
    this.isRunning = false;
  }
}

/** As `candump -l` writes it. Gaps are comments, as in the gateway's own log.
 * @param {string} bus @param {Entry[]} entries */
export function candumpLog(bus, entries) {
  return entries.map((entry) => {
    if ("skipped" in entry) {
      return entry.skipped === null ? "# interrupted\n" : `# lost ${entry.skipped} frames\n`;
    }
    const digits = String(entry.ts_us).padStart(16, "0");
    return `(${digits.slice(0, -6)}.${digits.slice(-6)}) ${bus} ${entry.frame}\n`;
  }).join("");
}

// Every frame of a bus, decoded: in order, or one row for each identifier.
/** @import {Frame} from "../../gateway/payloads.js" */
/** @import {Bus} from "../../gateway/picture.js" */
/** @import {Entry, Identifier} from "./capture.js" */
import {tagsOf} from "../../gateway/catalog.js";
import {plant} from "../../gateway/plant.js";
import {badge, button, code, note} from "../../page/controls.js";
import {h} from "../../page/dom.js";
import {download} from "../../page/download.js";
import {LongTable} from "../../page/long_table.js";
import {NOTHING, countText, fileTimeText, preciseTimeText} from "../../text/format.js";
import {t, term} from "../../text/language.js";
import {spaced} from "../../text/notation.js";
import {Capture, MAX_ENTRIES, MAX_IDENTIFIERS, candumpLog, identifierOf} from "./capture.js";
import {FrameFilter, isError} from "./frame_filter.js";
import {tagNamesIn} from "./tag_names.js";

const frameTable = new LongTable("frame-list");
const identifierTable = new LongTable("identifier-list");
const filter = new FrameFilter();
let capture = new Capture("");
let byIdentifier = false;
/** What is shown during a pause. The capture goes on behind it.
 * @type {{entries: Entry[], identifiers: Identifier[], received: number} | null} */
let paused = null;

/** Captures on this bus, or on none. @param {Bus | undefined} bus */
export function keepCapturing(bus) {
  if (bus && bus.name !== capture.bus) {
    capture.stop();
    capture = new Capture(bus.name);
    paused = null;
  }
  if (bus && plant.phase === "live") capture.run();
  else capture.stop();
}

function pause() {
  paused = {entries: [...capture.entries], identifiers: [...capture.identifiers.values()],
    received: capture.counts.received};
}

function resume() {
  paused = null;
}

/** @param {Frame} frame @param {Bus} bus */
function decodedCells(frame, bus) {
  const data = frame.data === undefined ? frame.frame.replace(/^.*?(##.|#)/, "") : frame.data;
  const remark = frame.error ? `${frame.error} ${term(frame.meaning)}`
    : frame.time ?? tagNamesIn(frame, tagsOf(bus) ?? []).join(", ");
  const bytes = /^R/.test(data) ? data : spaced(data);
  return [
    code(identifierOf(frame)),
    code(frame.device),
    code(frame.address),
    [frame.function && [code(frame.function), " "], term(frame.name ?? frame.kind),
      frame.urgent && [" ", badge("info", t("urgent"))]],
    h("span", {title: `${bytes} ${remark}`}, h("code.data", null, bytes), " ",
      h("span.remark", null, remark)),
  ];
}

/** @param {Frame} frame */
function classOf(frame) {
  return isError(frame) ? "error" : frame.origin === "gateway" ? "own" : "";
}

/** @param {Entry} entry @param {Bus} bus */
function describeEntry(entry, bus) {
  if ("skipped" in entry) {
    return {class: "gap", cells: [entry.skipped === null
      ? t("The capture was interrupted here.")
      : t("Frames skipped here, since the browser fell behind: {count}", {count: entry.skipped})]};
  }
  return {class: classOf(entry), cells: [code(preciseTimeText(entry.ts_us)),
    entry.origin === "gateway" ? t("sent") : "", ...decodedCells(entry, bus)]};
}

/** @param {Identifier} identifier @param {Bus} bus */
function describeIdentifier({last, count, intervalUs}, bus) {
  return {class: classOf(last), cells: [code(preciseTimeText(last.ts_us)), countText(count),
    intervalUs === null ? NOTHING : `${(intervalUs / 1000).toFixed(1)} ms`,
    ...decodedCells(last, bus)]};
}

/** @param {Entry[]} entries @param {Bus} bus */
function describeTable(entries, bus) {
  const decoded = [t("Identifier"), t("Device"), t("Address"), t("Function"), t("Data")];
  const empty = capture.counts.received > 0 ? t("Nothing matches.") : t("Waiting for frames…");
  if (!byIdentifier) {
    return frameTable.describe({label: t("Frames"), headings: [t("Time"), "", ...decoded],
      items: entries, describe: (entry) => describeEntry(entry, bus), empty,
      followsEnd: !paused, onScrollBack: pause});
  }
  const identifiers = (paused?.identifiers ?? [...capture.identifiers.values()])
    .filter(({last}) => filter.accepts(last)).sort((a, b) => (a.id < b.id ? -1 : 1));
  return identifierTable.describe({label: t("By identifier"),
    headings: [t("Last seen"), t("Count"), t("Interval"), ...decoded],
    items: identifiers, describe: (each) => describeIdentifier(each, bus), empty});
}

function describeAccount() {
  const {received, skipped, discarded, unlisted} = capture.counts;
  return h("footer.account", null,
    !capture.isRunning ? badge("plain", t("not capturing"))
      : paused ? badge("warn", t("paused")) : badge("good", t("capturing")),
    h("span", null, t("Received: {count}", {count: received})),
    h("span", {class: skipped > 0 && "bad-text"}, t("Skipped: {count}", {count: skipped})),
    paused && h("span", null, t("Since the pause: {count}", {count: received - paused.received})),
    discarded > 0 && h("span", null, t("Oldest discarded, to keep {most}: {count}",
      {most: MAX_ENTRIES, count: discarded})),
    byIdentifier && unlisted > 0 && h("span.bad-text", null,
      t("Beyond the first {most} identifiers: {count}", {most: MAX_IDENTIFIERS, count: unlisted})));
}

/** @param {Bus} bus */
export function describeMonitor(bus) {
  const entries = filter.apply(paused?.entries ?? capture.entries);
  /** @param {string} label @param {boolean} value */
  const mode = (label, value) => button(label, () => {
    byIdentifier = value;
  }, {"aria-pressed": byIdentifier === value});

  return h("section.card.flush.fill.monitor", null,
    h("div.toolbar", null,
      h("div.segmented", null, mode(t("In order"), false), mode(t("By identifier"), true)),
      h("span.grow"),
      paused ? button(t("Resume"), resume, {class: "primary"}) : button(t("Pause"), pause),
      button(t("Clear"), () => {
        capture.clear();
        resume();
      }),
      button(t("Download log"),
        () => download(`${bus.name}_${fileTimeText()}.log`, candumpLog(bus.name, entries)),
        {whyNot: entries.length > 0 ? null : t("Nothing matches.")})),
    h("div.toolbar", null, filter.describe()),
    filter.whyNot && note("warn", filter.whyNot),
    plant.phase === "live" && capture.problem !== "" &&
      note("bad", t("The frames cannot be streamed: {reason}", {reason: capture.problem})),
    bus.status.link === "down" && note("bad", t("The link is down.")),
    describeTable(entries, bus),
    describeAccount());
}

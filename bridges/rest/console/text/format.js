// How times, figures and values are shown.
/** @import {DeviceState, Tag, Value} from "../gateway/payloads.js" */
import {t, term} from "./language.js";
import {spaced} from "./notation.js";

export const NOTHING = "–";

/** @param {number} number */
function padded(number, digits = 2) {
  return String(number).padStart(digits, "0");
}

/** @param {Date} date */
function dayText(date) {
  return `${date.getFullYear()}-${padded(date.getMonth() + 1)}-${padded(date.getDate())}`;
}

/** @param {number} ms Unix time */
export function clockText(ms) {
  const date = new Date(ms);
  return `${padded(date.getHours())}:${padded(date.getMinutes())}:${padded(date.getSeconds())}`;
}

/** With the date unless it is today's. @param {number | null} ms */
export function timeText(ms) {
  if (!ms) return NOTHING;
  const day = dayText(new Date(ms));
  return day === dayText(new Date()) ? clockText(ms) : `${day} ${clockText(ms)}`;
}

/** @param {number} us Unix time */
export function preciseTimeText(us) {
  return `${clockText(us / 1000)}.${padded(us % 1e6, 6)}`;
}

/** For the name of a file. */
export function fileTimeText() {
  return `${dayText(new Date())}_${clockText(Date.now()).replaceAll(":", "")}`;
}

/** @param {number | null | undefined} count */
export function countText(count) {
  return count?.toLocaleString("en") ?? NOTHING;
}

/** @param {number} bytes */
export function sizeText(bytes) {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${["B", "KiB", "MiB", "GiB"][power]}`;
}

/** @param {DeviceState} device */
export function stateText({state, safe, state_code: stateCode}) {
  if (!state) return stateCode ?? NOTHING;
  return safe ? t("{state}, safe", {state: term(state)}) : term(state);
}

/** As many decimals as the scale has, so that a live value keeps its width.
 * @param {Tag} tag @param {number} value */
function numberText({scale = 1, offset = 0, type}, value) {
  if (scale === 1 && offset === 0) return String(value);
  if (type.startsWith("f")) return String(Number(value.toPrecision(type === "f32" ? 7 : 15)));
  const decimals = Math.max(...[scale, offset].map((each) => `${each}.`.split(".")[1].length));
  const text = value.toFixed(decimals);
  return decimals <= 6 && Number(text) === value ? text : String(value);
}

/** A value by its label, or with its unit. @param {Tag} tag @param {Value | undefined} value */
export function valueText(tag, value) {
  if (value === null || value === undefined) return NOTHING;
  if (tag.type.startsWith("string")) return String(value);
  if (tag.type.startsWith("bytes")) return spaced(String(value));
  const raw = typeof value === "string" ? value
    : Math.round((Number(value) - (tag.offset ?? 0)) / (tag.scale ?? 1));
  const text = typeof value === "number" ? numberText(tag, value) : String(value);
  return tag.labels?.[raw] ?? (tag.unit ? `${text} ${tag.unit}` : text);
}

/** Where a tag lies: "0x35 · 0x7100", "0x2000.1". @param {Tag} tag */
export function locationText({device, address, bit}) {
  return `${device ? `${device} · ` : ""}${address}${bit === undefined ? "" : `.${bit}`}`;
}

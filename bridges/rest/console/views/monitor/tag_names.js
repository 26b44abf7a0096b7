// Which tags a frame is about.
/** @import {Frame, Tag} from "../../gateway/payloads.js" */
import {DEVICE_SPACE_START} from "../../gateway/known_registers.js";

/** Their one data byte is a count. */
const REQUESTS = ["0x07", "0x09", "0x0C", "0x0E"];
const MAX_FRAME_LENGTH = 64;

/** @type {WeakMap<Tag[], Map<string, string[]>>} */
const indexes = new WeakMap();

/** @param {string | null | undefined} device @param {number} address */
function placeOf(device, address) {
  return `${address < DEVICE_SPACE_START ? "" : device}/${address}`;
}

/** @param {Tag[]} tags */
function indexOf(tags) {
  const known = indexes.get(tags);
  if (known) return known;
  const index = new Map();
  for (const {name, device, address} of tags) {
    const place = placeOf(device, Number(address));
    index.set(place, [...index.get(place) ?? [], name]);
  }
  indexes.set(tags, index);
  return index;
}

/** Those that start within it. @param {Frame} frame @param {Tag[]} tags @returns {string[]} */
export function tagNamesIn({kind, device, address, function: code = "", data = ""}, tags) {
  if (kind !== "message") return [];
  const index = indexOf(tags);
  const length = REQUESTS.includes(code) ? parseInt(data, 16) : data.length / 2;
  return Array.from({length: Math.min(length, MAX_FRAME_LENGTH)},
    (_, offset) => index.get(placeOf(device, Number(address) + offset)) ?? []).flat();
}

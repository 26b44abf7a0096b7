// Takes a backup. It only reads.
/** @import {Range} from "../../../text/notation.js" */
/** @import {DeviceLink} from "./device_link.js" */
/** @import {Backup, Entry} from "./file.js" */
import {CONFIGURATION_START, GROUPS, STATE_AFTER_RESET}
  from "../../../gateway/known_registers.js";
import {t} from "../../../text/language.js";
import {BadInput, parseRanges} from "../../../text/notation.js";
import {PIECE_SIZE, isNoSuchRegister, piecesOf} from "./device_link.js";
import {NO_SETTINGS} from "./file.js";

/**
 * @typedef {"nothing" | "pieces" | "bytes"} Skips what is left out if the device lacks a byte
 * @typedef {Range & {note?: string, skips: Skips}} Wanted
 */

/** Of an entry in the file. */
const LINE_LENGTH = 16;

const USUAL = [{...STATE_AFTER_RESET, note: "state after reset"}, {...GROUPS, note: "groups"}];

/** @param {Wanted} range @param {Range} hole */
function without(range, hole) {
  return [{...range, last: Math.min(range.last, hole.first - 1)},
    {...range, first: Math.max(range.first, hole.last + 1)}]
    .filter(({first, last}) => first <= last);
}

/** The ranges to read: none overlaps another, or a register that is no setting.
 * @param {string} text @param {{addsUsual: boolean, skipsMissing: boolean}} options */
export function chooseRanges(text, {addsUsual, skipsMissing}) {
  const given = parseRanges(text);
  if (given.length === 0) throw new BadInput(t("Enter the ranges, from the device's manual."));
  if (given.some(({first}) => first < CONFIGURATION_START)) {
    throw new BadInput(t("Settings lie from 0x8000 to 0xFFFF."));
  }
  /** @type {Wanted[]} */
  const chosen = [];
  for (const range of [...addsUsual ? USUAL : [], ...given]) {
    const isNamed = given.some(({first, last}) => first <= range.last && range.first <= last);
    const skips = skipsMissing ? "bytes" : isNamed ? "nothing" : "pieces";
    chosen.push(...[...NO_SETTINGS, ...chosen].reduce(
      (/** @type {Wanted[]} */ parts, hole) => parts.flatMap((part) => without(part, hole)),
      [{...range, skips}]));
  }
  return chosen.sort((a, b) => a.first - b.first);
}

/** @param {DeviceLink} link @param {number} address @param {number} length
 * @param {Skips} skips @returns {Promise<Entry[]>} */
async function readPiece(link, address, length, skips) {
  try {
    return [{address, data: await link.read(address, length)}];
  } catch (error) {
    if (skips === "nothing" || !isNoSuchRegister(error)) throw error;
  }
  const found = [];
  for (let offset = 0; skips === "bytes" && length > 1 && offset < length; offset++) {
    found.push(...await readPiece(link, address + offset, 1, skips));
  }
  return found;
}

/**
 * @param {DeviceLink} link
 * @param {Wanted[]} ranges
 * @param {(address: number) => void} onProgress
 * @returns {Promise<Backup>}
 */
export async function takeBackup(link, ranges, onProgress) {
  const product = await link.readProduct();
  /** @type {Entry[]} */
  const registers = [];

  for (const {first, last, note, skips} of ranges) {
    for (const piece of piecesOf(first, last - first + 1)) {
      onProgress(piece.address);
      for (const found of await readPiece(link, piece.address, piece.length, skips)) {
        const startsLine = found.address % LINE_LENGTH === 0 && last - first >= PIECE_SIZE;
        const before = found.address > first && !startsLine ? registers.at(-1) : undefined;
        if (before && before.address + before.data.length / 2 === found.address) {
          before.data += found.data;
        } else {
          registers.push({...found, note});
        }
      }
    }
  }
  if (registers.length === 0) throw new BadInput(t("The device has no setting in these ranges."));
  const created = new Date().toISOString().replace(/\.\d+/, "");
  return {created, bus: link.bus, device: link.device, product, registers};
}

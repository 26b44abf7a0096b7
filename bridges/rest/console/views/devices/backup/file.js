// The backup file of docs/backup.md, which `ttgate backup` and `ttgate restore` use too.
import {CONFIGURATION_START, ERROR_REPORT, PRODUCT, STATE}
  from "../../../gateway/known_registers.js";
import {t} from "../../../text/language.js";
import {BadInput, addressText, parseAddress, parseBytes} from "../../../text/notation.js";

const FORMAT = "ttgate-backup";
const VERSION = 1;
const MAX_FILE_SIZE = 4 * 1024 * 1024;
const PRODUCT_DIGITS = 16;

export const NO_SETTINGS = [STATE, ERROR_REPORT, PRODUCT];

/**
 * @typedef {{address: number, data: string, note?: string}} Entry
 *
 * @typedef {object} Backup
 * @property {string} [created]
 * @property {string} [bus]
 * @property {string} device
 * @property {string | null} product
 * @property {string} [note]
 * @property {Entry[]} registers in address order
 */

/** One line for each entry, so that backups can be read and compared. @param {Backup} backup */
export function formatBackup({created, bus, device, product, note, registers}) {
  /** @param {object} object */
  const members = (object) => Object.entries(object).filter(([, value]) => value !== undefined)
    .map(([key, value]) => `"${key}": ${JSON.stringify(value)}`);
  const head = members({format: FORMAT, version: VERSION, created, bus, device, product, note});
  const entries = registers.map((entry) =>
    `    {${members({...entry, address: addressText(entry.address)}).join(", ")}}`);
  return `{\n  ${head.join(",\n  ")},\n  "registers": [\n${entries.join(",\n")}\n  ]\n}\n`;
}

/** UTF-16 shows by its mark, or by the zero beside JSON's first character.
 * @param {Uint8Array} bytes */
function decode(bytes) {
  const encoding = bytes[0] === 0xFE || bytes[0] === 0 ? "utf-16be"
    : bytes[0] === 0xFF || bytes[1] === 0 ? "utf-16le" : "utf-8";
  return new TextDecoder(encoding, {fatal: true}).decode(bytes);
}

/** JSON.parse would silently keep the last of the two. @param {string} json valid */
function refuseRepeatedKeys(json) {
  /** @type {Set<string>[]} */
  const objects = [];
  for (const [token, text, colon] of json.matchAll(/[{}]|("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?/g)) {
    if (token === "{") objects.push(new Set());
    if (token === "}") objects.pop();
    if (!colon) continue;
    const key = JSON.parse(text);
    if (objects.at(-1)?.has(key)) throw new BadInput(t("“{key}” is given twice; keep one.", {key}));
    objects.at(-1)?.add(key);
  }
}

/** @param {any} object @param {string[]} required @param {string[]} texts optional */
function checkKeys(object, required, texts) {
  const known = [...required, ...texts];
  const missing = required.find((key) => object?.[key] === undefined);
  if (missing) throw new BadInput(t("“{key}” is missing.", {key: missing}));
  const unknown = Object.keys(object).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    throw new BadInput(t("“{key}” is unknown; the keys are {keys}.",
      {key: unknown, keys: known.join(", ")}));
  }
  for (const key of texts) if (key in object) textOf(object, key);
}

/** @param {any} object @param {string} key @returns {string} */
function textOf(object, key) {
  if (typeof object[key] === "string") return object[key];
  throw new BadInput(t("“{key}” must be text, in quotes.", {key}));
}

/** Puts the place before a mistake's message.
 * @template T @param {string} place @param {() => T} parse */
function at(place, parse) {
  try {
    return parse();
  } catch (error) {
    throw error instanceof BadInput ? new BadInput(`${place}: ${error.message}`) : error;
  }
}

/** @param {any} object @returns {Entry} */
function parseEntry(object) {
  checkKeys(object, ["address", "data"], ["note"]);
  const address = parseAddress(textOf(object, "address"));
  const data = parseBytes(textOf(object, "data"));
  const end = address + data.length / 2;
  if (address < CONFIGURATION_START || end > 0x10000) {
    throw new BadInput(t("Settings lie from 0x8000 to 0xFFFF."));
  }
  const covered = NO_SETTINGS.find(({first, last}) => address <= last && first < end);
  if (covered) {
    throw new BadInput(t("{address} is no setting, and is never restored; leave it out.",
      {address: addressText(covered.first)}));
  }
  return {address, data, note: object.note};
}

/** @param {unknown} list */
function parseEntries(list) {
  if (!Array.isArray(list) || list.length === 0) {
    throw new BadInput(t("“registers” must list at least one entry."));
  }
  const entries = list
    .map((entry, index) => at(t("Entry {number}", {number: index + 1}), () => parseEntry(entry)))
    .sort((a, b) => a.address - b.address);
  const overlapping = entries.slice(1).find(({address}, before) =>
    address < entries[before].address + entries[before].data.length / 2);
  if (overlapping) {
    throw new BadInput(t("Two entries hold {address}; keep one.",
      {address: addressText(overlapping.address)}));
  }
  return entries;
}

/** @param {Uint8Array} bytes @returns {Backup} */
function parseBackup(bytes) {
  let text;
  let file;
  try {
    text = decode(bytes);
    file = JSON.parse(text);
  } catch (error) {
    throw new BadInput(t("It is not JSON in UTF-8 or UTF-16: {reason}", {reason: String(error)}));
  }
  if (file?.format !== FORMAT) throw new BadInput(t("It is not a ttgate backup."));
  if (file.version !== VERSION) {
    throw new BadInput(t("Its version is {version}, and this ttgate reads only version 1.",
      {version: JSON.stringify(file.version) ?? "?"}));
  }
  refuseRepeatedKeys(text);
  checkKeys(file, ["format", "version", "device", "product", "registers"],
    ["bus", "created", "note"]);
  at("device", () => parseAddress(textOf(file, "device"), 0x7F));
  const product = file.product === null ? null
    : at("product", () => parseBytes(textOf(file, "product")));
  if (product && product.length !== PRODUCT_DIGITS) {
    throw new BadInput(t("“product” must have 8 bytes, or be null."));
  }
  return {...file, product, registers: parseEntries(file.registers)};
}

/** Throws a BadInput that names the file and the place in it. @param {File} file */
export async function readBackup(file) {
  if (file.size > MAX_FILE_SIZE) {
    throw new BadInput(`${file.name}: ${t("A backup has at most 4 MiB.")}`);
  }
  const bytes = new Uint8Array(await file.arrayBuffer());
  return at(file.name, () => parseBackup(bytes));
}

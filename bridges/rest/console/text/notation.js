// Addresses and bytes, spelt as everywhere else in ttgate.
import {t} from "./language.js";

/** @typedef {{first: number, last: number}} Range */

/** What the user typed cannot be used; the message says why. */
export class BadInput extends Error {}

/** @param {number} number @param {number} digits */
export function hex(number, digits) {
  return number.toString(16).toUpperCase().padStart(digits, "0");
}

/** @param {number} address */
export function addressText(address) {
  return `0x${hex(address, 4)}`;
}

/** @param {string} data "11AB" @returns {string[]} */
export function splitBytes(data) {
  return data.match(/../g) ?? [];
}

/** @param {string} data */
export function spaced(data) {
  return splitBytes(data).join(" ");
}

/**
 * Takes 0x7100, 7100h and F008. Refuses 7100: a guess could write to the wrong place.
 * @param {string} input
 */
export function parseAddress(input, most = 0xFFFF) {
  const text = input.trim();
  const digits = /^(?:0x([\da-f]+)|([\da-f]+)h?)$/i.exec(text);
  const number = digits ? parseInt(digits[1] ?? digits[2], 16) : NaN;
  const width = most.toString(16).length;

  if (/^\d+$/.test(text) && number !== Number(text) && Number(text) <= most) {
    const spellings = [number, Number(text)].filter((each) => each <= most)
      .map((each) => `0x${hex(each, width)}`);
    throw new BadInput(t("“{text}” could be hex or decimal; write {spellings}.",
      {text, spellings: spellings.join(t(" or "))}));
  }
  if (!(number <= most)) {
    throw new BadInput(t("“{text}” is no address; write one in hex, up to {most}.",
      {text, most: `0x${hex(most, width)}`}));
  }
  return number;
}

/** Takes "0x8100-0x81FF, 0x8200+4 0xF009". @param {string} text @returns {Range[]} */
export function parseRanges(text, most = 0xFFFF) {
  return text.replace(/\s*([-+])\s*/g, "$1").split(/[\s,，]+/).filter(Boolean).map((range) => {
    const [, start = range, end, length = 1] = /^([^-+]+)(?:-(.+)|\+(\d+))$/.exec(range) ?? [];
    const first = parseAddress(start, most);
    const last = end ? parseAddress(end, most) : first + Number(length) - 1;
    if (last < first || last > most) {
      throw new BadInput(t("“{text}” is no range; write FIRST-LAST or FIRST+LENGTH.",
        {text: range}));
    }
    return {first, last};
  });
}

/** @param {string} text */
export function parseDecimal(text) {
  if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) {
    throw new BadInput(t("Write a decimal number, such as 12 or -0.5."));
  }
  return Number(text);
}

/** Takes "11 ab" and gives "11AB". @param {string} text */
export function parseBytes(text) {
  if (!/^\s*([\da-f]{2}\s*)+$/i.test(text)) {
    throw new BadInput(t("Write each byte as two hex digits, such as 11 AB."));
  }
  return text.replace(/\s/g, "").toUpperCase();
}

/**
 * Gives what `parse` returns, or why it refused.
 * @template T
 * @param {() => T} parse
 * @returns {{value: T, whyNot: null} | {value: null, whyNot: string}}
 */
export function attempt(parse) {
  try {
    return {value: parse(), whyNot: null};
  } catch (error) {
    if (error instanceof BadInput) return {value: null, whyNot: error.message};
    throw error;
  }
}

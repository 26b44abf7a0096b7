// The recommended use of system space (the book, §18.4). The API names only layers it has seen.
import {t, term} from "../../text/language.js";

export const SEGMENTS = 7;
export const SEGMENT_SIZE = 0x1000;
export const LAYERS = 16;

/** The uses of the layers of segments 0x1000 to 0x6000, each with its number of layers.
 * @returns {[string, number][]} */
export function layerUses() {
  return [[t("local digital"), 2], [t("derived digital"), 2], [t("local analog"), 4],
    [t("derived analog"), 4], [t("spare"), 2], [t("reserved"), 2]];
}

/** @param {number} segment 0 to 6 */
export function segmentMeaning(segment) {
  if (segment === 0) return term("common");
  const direction = ["in", "out", "in/out"][(segment - 1) % 3];
  return t("{scope} {direction}",
    {scope: term(segment <= 3 ? "system" : "industry"), direction: term(direction)});
}

/** @param {number} segment @param {number} layer 1 to 16 */
export function layerMeaning(segment, layer) {
  if (segment === 0 && layer <= 14) return term("common");
  const use = layerUses().flatMap(([name, count]) => Array(count).fill(name))[layer - 1];
  return `${segmentMeaning(segment)} · ${use}`;
}

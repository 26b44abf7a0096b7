// The definitions of each bus's tags, fetched when first needed and after each change of epoch.
/** @import {Tag} from "./payloads.js" */
/** @import {Bus} from "./picture.js" */
import {redraw} from "../page/dom.js";
import {busPath, call} from "./api.js";
import {plant} from "./plant.js";

const RETRY_MS = 2000;

/** @type {Map<string, {epoch: number, tags: Tag[] | null}>} */
const catalogs = new Map();

/** @param {Bus} bus @returns {Tag[] | null} null until they are there */
export function tagsOf(bus) {
  const known = catalogs.get(bus.name);
  if (known?.epoch === plant.epoch || plant.phase !== "live") return known?.tags ?? null;

  const catalog = {epoch: plant.epoch, tags: null};
  catalogs.set(bus.name, catalog);
  call("GET", busPath(bus.name, "tags")).then((reply) => {
    catalog.tags = reply.tags;
    redraw();
  }, () => setTimeout(() => {
    catalog.epoch = -1;
  }, RETRY_MS));
  return null;
}

/** How many bytes a type takes: "u16", "string[12]". @param {string} type */
export function sizeOfType(type) {
  const number = Number(/\d+/.exec(type)?.[0] ?? 8);
  return type.includes("[") ? number : number / 8;
}

// One layer: its bytes as a grid, beside the tags that lie in it.
/** @import {Tag} from "../../gateway/payloads.js" */
/** @import {Bus, Layer} from "../../gateway/picture.js" */
import {sizeOfType, tagsOf} from "../../gateway/catalog.js";
import {LAYER_SIZE} from "../../gateway/picture.js";
import {arrowKeys, code, qualityBadge} from "../../page/controls.js";
import {h} from "../../page/dom.js";
import {LongTable} from "../../page/long_table.js";
import {linkTo} from "../../page/route.js";
import {locationText, timeText, valueText} from "../../text/format.js";
import {t} from "../../text/language.js";
import {addressText, hex} from "../../text/notation.js";
import {LAYERS, SEGMENT_SIZE, layerMeaning} from "./meanings.js";

const COLUMNS = 16;
/** A flash is a plain colour: 256 fading cells would take a tablet all its time. */
const FLASH_MS = 600;

const tagTable = new LongTable("layer-tags");
/** The chosen byte, and the tag if it was chosen by that: several tags may share a byte. */
let chosen = {address: -1, tag: ""};

/** @param {string[][]} entries each a cell's class and its meaning */
export function describeLegend(entries) {
  return h("div.legend", null,
    entries.map(([name, text]) => h("span", null, h("i.cell", {class: name}), text)));
}

/** @param {Tag} tag @param {number} address @param {number} [length] */
function overlaps(tag, address, length = 1) {
  const first = Number(tag.address);
  return first < address + length && address < first + sizeOfType(tag.type);
}

/** @type {{all: Tag[] | null, base: number, tags: Tag[], byAddress: Tag[][]}} */
let located = {all: null, base: -1, tags: [], byAddress: []};

/** @param {Bus} bus @param {number} base */
function locateTags(bus, base) {
  const all = tagsOf(bus);
  if (located.all !== all || located.base !== base) {
    const tags = (all ?? []).filter((tag) => overlaps(tag, base, LAYER_SIZE))
      .sort((a, b) => Number(a.address) - Number(b.address));
    const byAddress = Array.from({length: LAYER_SIZE},
      (_, offset) => tags.filter((tag) => overlaps(tag, base + offset)));
    located = {all, base, tags, byAddress};
  }
  return located;
}

/**
 * @param {Layer | undefined} layer
 * @param {number} address
 * @param {Tag[]} tags
 * @param {{cursor: number, tag: Tag | undefined}} focus
 */
function describeByte(layer, address, tags, {cursor, tag}) {
  const byte = layer?.bytes.get(address);
  const content = byte ? `${byte.hex}${byte.stale ? ` (${t("stale")})` : ""}` : t("never seen");
  const title = [addressText(address), content, ...tags.map(({name}) => name)].join(" · ");
  const condition = !byte ? "unheard" : byte.stale ? "stale"
    : Date.now() - byte.changedAt < FLASH_MS ? "changed" : "seen";
  return h("button.cell", {
    type: "button", title, "aria-label": title, tabindex: address === cursor ? 0 : -1,
    "aria-pressed": address === chosen.address || (tag !== undefined && tags.includes(tag)),
    class: tags.length > 0 ? `${condition} tagged` : condition,
    onclick: () => {
      chosen = {address, tag: ""};
    },
  }, byte?.hex ?? "··");
}

/** @param {Bus} bus @param {Layer | undefined} layer @param {Tag} tag */
function describeTag(bus, layer, tag) {
  const isKnown = layer && Object.hasOwn(layer.payload.values, tag.name);
  const quality = !isKnown ? "unknown" : layer.payload.stale?.includes(tag.name) ? "stale" : "good";
  const value = valueText(tag, isKnown ? layer.payload.values[tag.name] : null);
  return {class: quality, cells: [
    code(locationText(tag)),
    h("a", {href: linkTo("tags", bus.name, tag.name), title: tag.description}, tag.name),
    h("span.value", {title: value}, value),
    qualityBadge(quality),
  ]};
}

/** @param {Bus} bus @param {number} base */
export function describeLayer(bus, base) {
  const layer = bus.layers.get(base);
  const number = base / LAYER_SIZE % LAYERS + 1;
  const {all, tags, byAddress} = locateTags(bus, base);
  const underCursor = byAddress[chosen.address - base];
  const tag = underCursor?.find(({name}) => name === chosen.tag) ?? underCursor?.[0];
  const focus = {cursor: underCursor ? chosen.address : base, tag};
  const title = t("Layer {number} at {base}", {number, base: addressText(base)});

  return h("section.card.stack", {"aria-label": title},
    h("header", null, h("h2", null, title),
      h("span.muted", null, layerMeaning(Math.floor(base / SEGMENT_SIZE), number),
        layer && ` · ${t("updated {time}", {time: timeText(layer.payload.ts)})}`),
      describeLegend([["changed", t("changed")], ["seen tagged", t("has a tag")],
        ["stale", t("stale")], ["unheard", t("never seen")]])),
    h("div.layer", null,
      h("div.bytes", {role: "group", "aria-label": t("Bytes"), onkeydown: arrowKeys(COLUMNS)},
        h("div"),
        Array.from({length: COLUMNS}, (_, column) => h("div.axis", null, hex(column, 1))),
        byAddress.map((here, offset) => [
          offset % COLUMNS === 0 && h("div.axis", null, addressText(base + offset)),
          describeByte(layer, base + offset, here, focus),
        ])),
      tagTable.describe({
        label: t("Tags"),
        headings: [t("Address"), t("Name"), t("Value"), t("Quality")],
        items: tags,
        describe: (each) => describeTag(bus, layer, each),
        empty: all ? t("No tag lies in this layer.") : t("Loading…"),
        chosen: tag ? tags.indexOf(tag) : -1,
        choose: ({name, address}) => {
          chosen = {address: Math.max(base, Number(address)), tag: name};
        },
      })));
}

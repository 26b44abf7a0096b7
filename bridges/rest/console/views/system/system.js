// System space: a map of its layers, and the chosen layer's bytes.
/** @import {Bus, Layer} from "../../gateway/picture.js" */
import {LAYER_SIZE} from "../../gateway/picture.js";
import {arrowKeys, code} from "../../page/controls.js";
import {h} from "../../page/dom.js";
import {choose} from "../../page/route.js";
import {t} from "../../text/language.js";
import {addressText} from "../../text/notation.js";
import {describeLayer, describeLegend} from "./layer.js";
import {LAYERS, SEGMENTS, SEGMENT_SIZE, layerMeaning, layerUses, segmentMeaning}
  from "./meanings.js";

const GLOW_MS = 1500;

/** @param {Layer | undefined} layer */
function conditionOf(layer) {
  if (!layer) return {name: "unheard", text: t("never seen")};
  if ([...layer.bytes.values()].some((byte) => byte.stale)) {
    return {name: "stale", text: t("stale")};
  }
  return Date.now() - layer.activeAt < GLOW_MS ? {name: "active", text: t("active")}
    : {name: "seen", text: t("quiet")};
}

/** @param {Bus} bus @param {number} segment @param {number} chosen */
function describeSegment(bus, segment, chosen) {
  return [
    h("div.segment", null, code(addressText(segment * SEGMENT_SIZE)),
      h("span", null, segmentMeaning(segment))),
    Array.from({length: LAYERS}, (_, index) => {
      const base = segment * SEGMENT_SIZE + index * LAYER_SIZE;
      const layer = bus.layers.get(base);
      const condition = conditionOf(layer);
      const title = [addressText(base), layerMeaning(segment, index + 1), condition.text]
        .join(" · ");
      return h(`button.cell.${condition.name}`, {
        type: "button", title, "aria-label": title, "aria-pressed": base === chosen,
        tabindex: base === chosen ? 0 : -1,
        onclick: () => choose("system", bus.name, addressText(base)),
      }, layer?.bytes.size);
    }),
  ];
}

/** Without a choice, the layer that holds most. @param {Bus} bus @param {string} item */
function chosenBase(bus, item) {
  if (/^0x[0-6][\da-f]00$/i.test(item)) return Number(item);
  const [fullest] = [...bus.layers].sort(([, a], [, b]) => b.bytes.size - a.bytes.size);
  if (fullest) choose("system", bus.name, addressText(fullest[0]));
  return fullest?.[0] ?? 0;
}

/** @param {Bus} bus @param {string} item */
export function describeSystemSpace(bus, item) {
  const chosen = chosenBase(bus, item);
  return h("div.system", null,
    h("section.card.stack", {"aria-label": t("Map")},
      h("header", null, h("h2", null, t("Map")),
        h("span.muted", null, t("Each cell is a layer of 256 bytes, and counts those seen.")),
        describeLegend([["active", t("active")], ["seen", t("quiet")], ["stale", t("stale")],
          ["unheard", t("never seen")]])),
      h("div.map", {role: "group", "aria-label": t("Layers"), onkeydown: arrowKeys(LAYERS)},
        h("div"),
        layerUses().map(([name, count]) =>
          h("div.use", {style: {"grid-column": `span ${count}`}}, name)),
        h("div"),
        Array.from({length: LAYERS}, (_, index) => h("div.axis", null, index + 1)),
        Array.from({length: SEGMENTS}, (_, segment) => describeSegment(bus, segment, chosen)))),
    describeLayer(bus, chosen));
}

// What the overview's cards share.
/** @import {Content} from "../../page/dom.js" */
/** @import {Tone} from "../../page/controls.js" */
import {plant} from "../../gateway/plant.js";
import {badge} from "../../page/controls.js";
import {h} from "../../page/dom.js";
import {countText} from "../../text/format.js";
import {t, term} from "../../text/language.js";

/** A claim about the present, which only a live gateway can back.
 * @param {Tone} tone @param {string} text */
export function liveBadge(tone, text) {
  return plant.phase === "live" ? badge(tone, text) : badge("plain", term("unknown"));
}

/** @param {string} title @param {Content} badges @param {...Content} content */
export function card(title, badges, ...content) {
  return h("section.card.stack", {key: title, "aria-label": title},
    h("header", null, h("h2", null, title), badges), ...content);
}

/** The counters that are not 0, of those whose name matches.
 * @param {Record<string, any>} counters @param {RegExp} pattern */
export function describeCounters(counters, pattern, tone = "bad") {
  const counted = Object.entries(counters).filter(([name, count]) => pattern.test(name) && count);
  return counted.length === 0 ? t("none") : counted.map(([name, count]) =>
    h("div", {class: `${tone}-text`}, h("b", null, countText(count)), " ",
      term(name).replace(/^(lost|dropped|ignored) /, "$1: ")));
}

export const LOSSES = /^(lost|dropped)_/;

/**
 * @param {string} label
 * @param {number} share 0 to 1
 * @param {Tone} tone
 * @param {number[]} [marks] in percent
 */
export function gauge(label, share, tone, marks = []) {
  const percent = Math.min(100, share * 100);
  return h(`div.gauge.${tone}`, {
    class: marks.length > 0 && "marked", role: "meter", "aria-label": label, "aria-valuemin": 0,
    "aria-valuemax": 100, "aria-valuenow": percent.toFixed(1),
  }, h("div.fill", {style: {width: `${percent}%`}}),
  marks.map((mark) => h("span.mark", {style: {left: `${mark}%`}}, h("span", null, `${mark} %`))));
}

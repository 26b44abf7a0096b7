// Live trends of the chosen tag and of pinned ones. They are kept in the page, on the browser's
// clock, and have a gap wherever the value was not known to be good.
/** @import {Tag} from "../../gateway/payloads.js" */
/** @import {Bus} from "../../gateway/picture.js" */
/** @import {Point} from "./plot.js" */
import {tagsOf} from "../../gateway/catalog.js";
import {plant} from "../../gateway/plant.js";
import {button, qualityBadge, select} from "../../page/controls.js";
import {h} from "../../page/dom.js";
import {linkTo} from "../../page/route.js";
import {locationText, valueText} from "../../text/format.js";
import {t} from "../../text/language.js";
import {describePlot} from "./plot.js";

const MAX_PINNED = 6;
const MINUTE_MS = 60000;
const SPANS_MINUTES = [1, 5, 30];
const KEEP_MS = Math.max(...SPANS_MINUTES) * MINUTE_MS;

/** @typedef {{bus: string, tag: Tag, points: Point[]}} Trend */

/** @type {Trend[]} */
let pinned = [];
/** @type {Trend | null} */
let chosen = null;
let spanMinutes = SPANS_MINUTES[0];

/** Pinned tags are streamed whichever view is open. */
export function trendFilters() {
  return pinned.map(({bus, tag}) => `${bus}/tag/${tag.name}`);
}

/** @param {Trend} trend */
function readingOf({bus, tag}) {
  return plant.picture.parts.get(bus)?.readings.get(tag.name);
}

/** @param {Trend} trend @param {number} now */
function record(trend, now) {
  const {points} = trend;
  const reading = readingOf(trend);
  const y = reading?.quality === "good" && reading.value !== null ? Number(reading.value) : NaN;
  const last = points.at(-1);

  if (!Object.is(last?.y, y)) {
    if (last && Number.isNaN(y)) {
      // The line ends where the value was last known, which after a silence is some time ago.
      const knownAt = plant.phase === "live" ? now : Math.max(last.x, plant.heardAt);
      points.push({x: knownAt, y: last.y});
    }
    points.push({x: now, y});
  }
  while (points.length > 1 && points[1].x < now - KEEP_MS) points.shift();
}

export function recordTrends() {
  const now = Date.now();
  for (const trend of new Set(chosen ? [chosen, ...pinned] : pinned)) record(trend, now);
}

/** @param {Trend} trend */
function unpin(trend) {
  pinned = pinned.filter((each) => each !== trend);
}

/** @param {Trend} trend */
function plotOf(trend) {
  return describePlot(trend.tag, trend.points, spanMinutes * MINUTE_MS);
}

/** @param {Trend | null} trend @param {Bus} bus @param {Tag | undefined} tag */
function isOf(trend, bus, tag) {
  return trend?.bus === bus.name && trend.tag.name === tag?.name;
}

/** A reload may define the tag anew; what was recorded in another unit or place then goes.
 * @param {Trend} trend @param {Tag} tag */
function redefine(trend, tag) {
  if (trend.tag.unit !== tag.unit || locationText(trend.tag) !== locationText(tag)) {
    trend.points = [];
  }
  trend.tag = tag;
}

/** @param {Bus} bus @param {Tag} tag */
export function describeTrend(bus, tag) {
  if (tag.type.includes("[")) return null;
  const trend = [chosen, ...pinned].find((each) => isOf(each, bus, tag)) ??
    {bus: bus.name, tag, points: []};
  const isPinned = pinned.includes(trend);
  const spans = SPANS_MINUTES.map((count) => [String(count), t("{count} min", {count})]);

  redefine(trend, tag);
  chosen = trend;
  return [
    plotOf(trend),
    h("div.row", null,
      select(String(spanMinutes), spans, (minutes) => {
        spanMinutes = Number(minutes);
      }, {"aria-label": t("Time span")}),
      isPinned ? button(t("Unpin"), () => unpin(trend))
        : button(t("Pin trend"), () => pinned.push(trend), {whyNot: pinned.length < MAX_PINNED
          ? null : t("At most {count} trends can be pinned.", {count: MAX_PINNED})})),
  ];
}

/** All but the one that the detail shows. @param {Bus} bus @param {Tag | undefined} tag */
export function describePinnedTrends(bus, tag) {
  return pinned.filter((trend) => !isOf(trend, bus, tag)).map((trend) => {
    const {name} = trend.tag;
    const home = plant.picture.buses.find((each) => each.name === trend.bus);
    const defined = home && tagsOf(home)?.find((each) => each.name === name);
    const {value = null, quality = "unknown"} = (defined && readingOf(trend)) ?? {};
    if (defined) redefine(trend, defined);
    return h("section.card.stack.pinned", {key: trend, "aria-label": name, class: quality},
      h("header", null,
        h("h3", null, h("a", {href: linkTo("tags", trend.bus, name)},
          trend.bus === bus.name ? name : `${trend.bus} / ${name}`)),
        h("b.value", null, valueText(trend.tag, value)), qualityBadge(quality),
        button(t("Unpin"), () => unpin(trend), {class: "quiet"})),
      plotOf(trend));
  });
}

// The tags of a bus: a list to search, and the chosen one in full.
/** @import {Reading, Tag} from "../../gateway/payloads.js" */
/** @import {Bus} from "../../gateway/picture.js" */
import {tagsOf} from "../../gateway/catalog.js";
import {checkbox, code, facts, placeholder, qualityBadge, section, select, textInput}
  from "../../page/controls.js";
import {h} from "../../page/dom.js";
import {LongTable} from "../../page/long_table.js";
import {choose} from "../../page/route.js";
import {NOTHING, locationText, timeText, valueText} from "../../text/format.js";
import {t, term} from "../../text/language.js";
import {describePinnedTrends, describeTrend} from "./trends.js";
import {describeWriting, limitsText} from "./writing.js";

/** @type {Reading} */
const UNKNOWN = {ts: null, value: null, quality: "unknown"};

const list = new LongTable("tag-list");
const filter = {search: "", quality: "", writableOnly: false};

/** @type {{all: Tag[], texts: string[], search: string | null, found: Tag[]}} */
const index = {all: [], texts: [], search: null, found: []};

/** Every word must be in the name, the description or the location. @param {Tag[]} all */
function search(all) {
  if (index.all !== all) {
    Object.assign(index, {all, search: null, texts: all.map((tag) =>
      `${tag.name} ${tag.description ?? ""} ${locationText(tag)}`.toLowerCase())});
  }
  if (index.search !== filter.search) {
    const words = filter.search.toLowerCase().split(/\s+/);
    index.found = all.filter((_, at) => words.every((word) => index.texts[at].includes(word)));
    index.search = filter.search;
  }
  return index.found;
}

/** @param {Bus} bus @param {Tag} tag */
function readingOf(bus, tag) {
  return bus.readings.get(tag.name) ?? UNKNOWN;
}

/** @param {Bus} bus @param {Tag} tag */
function describeRow(bus, tag) {
  const {value, quality, ts} = readingOf(bus, tag);
  return {class: quality, cells: [
    h("span.name", {title: tag.name}, tag.name),
    h("span.value", null, valueText(tag, value)),
    qualityBadge(quality),
    h("span.muted", null, timeText(ts)),
    code(locationText(tag)),
    h("span.muted", {title: tag.description}, tag.description),
  ]};
}

/** @param {number} shown @param {number} total */
function describeFilter(shown, total) {
  const qualities = ["good", "stale", "unknown"].map((quality) => [quality, term(quality)]);
  return h("div.toolbar", null,
    textInput(filter.search, (text) => {
      filter.search = text;
    }, {type: "search", class: "grow", "aria-label": t("Search"),
      placeholder: t("Search names, descriptions and addresses")}),
    select(filter.quality, [["", t("Any quality")], ...qualities], (quality) => {
      filter.quality = quality;
    }, {"aria-label": t("Quality")}),
    checkbox(t("Writable"), filter.writableOnly, (checked) => {
      filter.writableOnly = checked;
    }),
    h("span.muted.count", null, t("{shown} of {total}", {shown, total})));
}

/** @param {Bus} bus @param {Tag} tag */
function describeDetail(bus, tag) {
  const {value, quality, ts} = readingOf(bus, tag);
  return h("section.card.stack", {key: tag.name, "aria-label": t("Chosen tag"), class: quality},
    h("div", null, h("h2", null, tag.name), h("p.muted", null, tag.description)),
    h("div.reading", null, h("b.value", null, valueText(tag, value)), qualityBadge(quality),
      h("span.muted", null, ts && t("updated {time}", {time: timeText(ts)}))),
    describeTrend(bus, tag),
    section(t("Write"), describeWriting(bus, tag)),
    section(t("Definition"), facts(
      [t("Address"), code(locationText(tag))],
      [t("Type"), [code(tag.type), tag.scale !== undefined && ` × ${tag.scale}`,
        tag.offset !== undefined && ` ${tag.offset < 0 ? "−" : "+"} ${Math.abs(tag.offset)}`]],
      limitsText(tag) !== NOTHING && [t("Limits"), limitsText(tag)],
      tag.poll_ms !== undefined && [t("Polled"), t("every {period} ms", {period: tag.poll_ms})])));
}

/** @param {Bus} bus @param {string} item */
export function describeTags(bus, item) {
  const all = tagsOf(bus);
  const shown = search(all ?? []).filter((tag) => (!filter.writableOnly || tag.access === "rw") &&
    (!filter.quality || readingOf(bus, tag).quality === filter.quality));
  const chosen = item ? all?.find(({name}) => name === item) : all?.at(0);

  return h("div.split", null,
    h("section.card.flush.fill", null,
      describeFilter(shown.length, all?.length ?? 0),
      list.describe({
        label: t("Tags"),
        headings: [t("Name"), t("Value"), t("Quality"), t("Updated"), t("Address"),
          t("Description")],
        items: shown,
        describe: (tag) => describeRow(bus, tag),
        empty: !all ? t("Loading…") : all.length > 0 ? t("Nothing matches.")
          : t("This bus has no tags. “ttgate tags suggest” drafts a tag file from its traffic."),
        chosen: chosen ? shown.indexOf(chosen) : -1,
        choose: ({name}) => choose("tags", bus.name, name),
      })),
    h("div.side", null,
      chosen ? describeDetail(bus, chosen)
        : h("div.card", null, placeholder(t("Choose a tag to see its trend, or to write it."))),
      describePinnedTrends(bus, chosen)));
}

// Writing a tag.
/** @import {Tag} from "../../gateway/payloads.js" */
/** @import {Bus} from "../../gateway/picture.js" */
import {busPath, call} from "../../gateway/api.js";
import {whyNotWriteTag} from "../../gateway/permissions.js";
import {plant} from "../../gateway/plant.js";
import {button, code, facts, formRow, qualityBadge, reasonLine, select, textInput}
  from "../../page/controls.js";
import {h} from "../../page/dom.js";
import {ask} from "../../page/question.js";
import {describeStored} from "../../page/stored.js";
import {NOTHING, locationText, valueText} from "../../text/format.js";
import {t} from "../../text/language.js";
import {attempt, parseBytes, parseDecimal} from "../../text/notation.js";

/** What is typed belongs to one tag, and never carries over to another.
 * @type {{tag: Tag | null, text: string}} */
let draft = {tag: null, text: ""};

/** @param {Tag} tag */
export function limitsText({min, max, unit}) {
  if (min === undefined && max === undefined) return NOTHING;
  const range = min === undefined ? `≤ ${max}` : max === undefined ? `≥ ${min}` : `${min} … ${max}`;
  return `${range} ${unit ?? ""}`.trim();
}

/** @param {Tag} tag @param {string} text */
function whyNotValue(tag, text) {
  if (tag.type.startsWith("string")) return null;
  if (text === "") return t("Enter a value first.");
  if (tag.type.startsWith("bytes")) return attempt(() => parseBytes(text)).whyNot;
  if (choicesOf(tag).includes(text)) return null;
  const {value, whyNot} = attempt(() => parseDecimal(text));
  if (value === null) return whyNot;
  return value < (tag.min ?? -Infinity) || value > (tag.max ?? Infinity)
    ? t("The tag's limits are {limits}.", {limits: limitsText(tag)}) : null;
}

/** @param {Tag} tag */
function choicesOf({type, labels}) {
  return type === "bool" ? [labels?.[0] ?? "false", labels?.[1] ?? "true"]
    : Object.values(labels ?? {});
}

/** The value goes as it was typed, so that no digit of a 64-bit number is lost.
 * @param {Bus} bus @param {Tag} tag @param {string} text */
function askToWrite(bus, tag, text) {
  const isNumber = /^[uif]/.test(tag.type) && !choicesOf(tag).includes(text);
  const asked = tag.type.startsWith("string") ? `“${text}”`
    : isNumber && tag.unit ? `${text} ${tag.unit}` : text;
  ask({
    title: t("Write {name}?", {name: tag.name}),
    action: t("Write"),
    body() {
      const reading = plant.picture.partOf(bus.name).readings.get(tag.name);
      return facts(
        [t("Bus"), bus.name],
        [t("Address"), code(locationText(tag))],
        [t("Now"), [valueText(tag, reading?.value), " ",
          qualityBadge(reading?.quality ?? "unknown")]],
        [t("New value"), h("b", null, asked)]);
    },
    async run() {
      const reply = await call("PUT", busPath(bus.name, "tags", tag.name), {value: text});
      draft = {tag: null, text: ""};
      return describeStored(reply, asked, valueText(tag, reply.value));
    },
  });
}

/** @param {Bus} bus @param {Tag} tag */
export function describeWriting(bus, tag) {
  const forbidden = whyNotWriteTag(bus, tag);
  if (tag.access !== "rw") return h("p.muted", null, forbidden);

  if (draft.tag !== tag) draft = {tag, text: ""};
  const typed = () => (tag.type.startsWith("string") ? draft.text : draft.text.trim());
  const whyNot = forbidden ?? whyNotValue(tag, typed());
  const choices = choicesOf(tag);
  const props = {"aria-label": t("New value"), class: "grow", disabled: forbidden !== null};
  /** @param {string} text */
  const change = (text) => {
    draft.text = text;
  };
  const limits = limitsText(tag);

  return [
    formRow(
      tag.type === "bool"
        ? select(draft.text, [["", t("New value")], ...choices.map((each) => [each, each])], change,
          props)
        : textInput(draft.text, change,
          {...props, list: "labels", placeholder: limits === NOTHING ? t("New value") : limits}),
      h("datalist", {id: "labels"}, choices.map((value) => h("option", {value}))),
      button(t("Write…"), () => askToWrite(bus, tag, typed()),
        {type: "submit", class: "primary", whyNot})),
    reasonLine(draft.text === "" ? forbidden : whyNot),
  ];
}

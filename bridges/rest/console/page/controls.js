// The small parts that every view is made of.
/** @import {Content, Props} from "./dom.js" */
import {t, term} from "../text/language.js";
import {h} from "./dom.js";

/** @typedef {"good" | "warn" | "bad" | "info" | "plain"} Tone */

/** @param {Tone} tone @param {string} text */
export function badge(tone, text) {
  return h(`span.badge.${tone}`, null, text);
}

/** @param {string} quality */
export function qualityBadge(quality) {
  return badge(quality === "good" ? "good" : quality === "stale" ? "warn" : "plain", term(quality));
}

/** @param {Tone} tone @param {...Content} content */
export function note(tone, ...content) {
  return h(`div.note.${tone}`, {role: tone === "bad" ? "alert" : null}, ...content);
}

/**
 * A button that is not allowed stays in reach of the keyboard, and carries the reason.
 * @param {string} label
 * @param {() => void} action
 * @param {{whyNot?: string | null} & Props} [options]
 */
export function button(label, action, {whyNot, ...props} = {}) {
  return h("button", {
    type: "button",
    title: whyNot,
    "aria-disabled": whyNot ? true : null,
    ...props,
    onclick: (/** @type {Event} */ event) => {
      event.preventDefault();
      if (!whyNot) action();
    },
  }, label);
}

/** The reason in plain sight, since a tablet shows no tooltip. @param {string | null} whyNot */
export function reasonLine(whyNot) {
  return whyNot && h("p.reason", null, whyNot);
}

/** Enter in one of its fields presses its submit button. @param {...Content} content */
export function formRow(...content) {
  return h("form.row", {onsubmit: (/** @type {Event} */ event) => event.preventDefault()},
    ...content);
}

/** @param {string} label @param {Content} control */
export function labelled(label, control) {
  return h("label.field", null, h("span", null, label), control);
}

/** @param {string} value @param {(value: string) => void} change @param {Props} [props] */
export function textInput(value, change, props) {
  return h("input", {
    type: "text", autocomplete: "off", autocapitalize: "off", spellcheck: "false", ...props, value,
    oninput: (/** @type {any} */ event) => change(event.target.value),
  });
}

/**
 * @param {string} value
 * @param {string[][]} options each a value and its label
 * @param {(value: string) => void} change
 * @param {Props} [props]
 */
export function select(value, options, change, props) {
  return h("select",
    {...props, value, oninput: (/** @type {any} */ event) => change(event.target.value)},
    options.map(([each, label]) => h("option", {value: each}, label)));
}

/** @param {string} label @param {boolean} checked @param {(checked: boolean) => void} change */
export function checkbox(label, checked, change) {
  return h("label.check", null, h("input", {
    type: "checkbox", checked, onclick: (/** @type {any} */ event) => change(event.target.checked),
  }), label);
}

/** @param {...([string, Content] | false | null | undefined)} rows each a name and its value */
export function facts(...rows) {
  return h("dl.facts", null,
    rows.map((row) => row && h("div", null, h("dt", null, row[0]), h("dd", null, row[1]))));
}

/** @param {string[]} headings @param {Content[][]} rows */
export function table(headings, rows) {
  return h("table", null,
    h("thead", null, h("tr", null, headings.map((text) => h("th", {scope: "col"}, text)))),
    h("tbody", null, rows.map((row) => h("tr", null, row.map((cell) => h("td", null, cell))))));
}

/** @param {string} title @param {...Content} content */
export function section(title, ...content) {
  return h("section.part", {"aria-label": title}, h("h3", null, title), ...content);
}

/** @param {Content} text */
export function code(text) {
  return h("code", null, text);
}

/** @param {string} [text] */
export function placeholder(text = t("Loading…")) {
  return h("p.placeholder", null, text);
}

/**
 * Arrow keys for a grid of buttons that is one stop of the Tab key.
 * @param {number} columns
 * @returns {(event: KeyboardEvent) => void}
 */
export function arrowKeys(columns) {
  /** @type {Record<string, number>} */
  const steps = {ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns};
  return (event) => {
    if (!steps[event.key] || event.altKey) return;
    const cells = [.../** @type {Element} */ (event.currentTarget).querySelectorAll("button")];
    const next = cells[cells.findIndex((cell) => cell === event.target) + steps[event.key]];
    event.preventDefault();
    next?.focus();
    next?.click();
  };
}

// English is written in place, and is the key to its translation. The type check refuses a phrase
// that has none.
import {Preference} from "../page/preferences.js";
import {phrases} from "./chinese.js";
import {terms} from "./terms.js";

const chosen = new Preference("language");

export function isChinese() {
  return (chosen.value || navigator.language).startsWith("zh");
}

export function toggleLanguage() {
  chosen.set(isChinese() ? "en" : "zh");
}

/**
 * @param {keyof typeof phrases} phrase
 * @param {Record<string, string | number>} [values] for its {names}
 */
export function t(phrase, values = {}) {
  return (isChinese() ? phrases[phrase] : phrase).replace(/\{(\w+)\}/g, (_, name) => {
    const value = values[name];
    return typeof value === "number" ? value.toLocaleString("en") : value;
  });
}

/**
 * A word of the API: a state, a quality, a counter's name. One that is new here shows as it is.
 * @param {string | null | undefined} word
 */
export function term(word) {
  if (!word) return "";
  return (isChinese() && terms.get(word)) || word.replaceAll("_", " ");
}

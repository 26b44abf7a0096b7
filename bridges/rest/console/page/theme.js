// Light or dark: the system's choice, until the user makes another.
import {redraw} from "./dom.js";
import {Preference} from "./preferences.js";

const chosen = new Preference("theme");
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

export function isDark() {
  return chosen.value ? chosen.value === "dark" : systemIsDark.matches;
}

function apply() {
  document.documentElement.dataset.theme = isDark() ? "dark" : "light";
  redraw();
}

export function toggleTheme() {
  const wantsDark = !isDark();
  chosen.set(wantsDark === systemIsDark.matches ? "" : wantsDark ? "dark" : "light");
  apply();
}

systemIsDark.addEventListener("change", apply);
apply();

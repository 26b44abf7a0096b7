// What is around every view: the navigation, the state of the connection, and signing in.
/** @import {Content} from "./page/dom.js" */
/** @import {Bus} from "./gateway/picture.js" */
import {token} from "./gateway/api.js";
import {plant, useToken} from "./gateway/plant.js";
import {badge, button, formRow, labelled, note, placeholder, select, textInput}
  from "./page/controls.js";
import {h} from "./page/dom.js";
import {currentRoute, linkTo} from "./page/route.js";
import {isDark, toggleTheme} from "./page/theme.js";
import {timeText} from "./text/format.js";
import {isChinese, t, toggleLanguage} from "./text/language.js";
import {describeDevices} from "./views/devices/devices.js";
import {describeMonitor} from "./views/monitor/monitor.js";
import {describeOverview} from "./views/overview/overview.js";
import {describeSystemSpace} from "./views/system/system.js";
import {describeTags} from "./views/tags/tags.js";

/**
 * @typedef {object} View
 * @property {string} name
 * @property {() => string} title
 * @property {(bus: Bus, item: string) => Content} describe
 * @property {string} [topics] the filter, under its bus, for what it shows
 */

/** @type {View[]} */
const VIEWS = [
  {name: "overview", title: () => t("Overview"), describe: describeOverview},
  {name: "system", title: () => t("System space"), describe: describeSystemSpace,
    topics: "system/#"},
  {name: "devices", title: () => t("Devices"), describe: describeDevices},
  {name: "tags", title: () => t("Tags"), describe: describeTags, topics: "tag/+"},
  {name: "monitor", title: () => t("Monitor"), describe: describeMonitor},
];
const [OVERVIEW] = VIEWS;

/** A bus that the address names but the gateway lacks is never replaced by another. */
export function locate() {
  const route = currentRoute();
  const view = VIEWS.find(({name}) => name === route.view) ?? OVERVIEW;
  const {buses} = plant.picture;
  const bus = buses.find(({name}) => name === route.bus) ??
    (route.bus && view !== OVERVIEW ? undefined : buses.at(0));
  return {route, view, bus};
}

function describeConnection() {
  switch (plant.phase) {
    case "live": return badge("good", t("Live"));
    case "lost": return badge("bad", t("No connection"));
    case "locked": return badge("plain", t("Signed out"));
    default: return badge("plain", t("Connecting…"));
  }
}

/** @param {View} view @param {Bus | undefined} bus */
function describeHeader(view, bus) {
  const {gateway, buses} = plant.picture;
  return h("header.top", null,
    h("a.brand", {href: linkTo(OVERVIEW.name)}, h("img", {src: "console/icon.svg", alt: ""}),
      h("b", null, "ttgate"), h("span", null, gateway?.id)),
    h("nav", {"aria-label": t("Views")}, gateway && VIEWS.map(({name, title}) => h("a", {
      href: linkTo(name, bus?.name ?? ""), "aria-current": name === view.name ? "page" : null,
    }, title())), gateway && view !== OVERVIEW && labelled(t("Bus"),
      select(bus?.name ?? "", buses.map(({name}) => [name, name]),
        (name) => location.assign(linkTo(view.name, name))))),
    h("div.session", null,
      bus?.status.simulated && view !== OVERVIEW && badge("info", t("simulated")),
      gateway && plant.admission.access !== "write" && badge("warn", t("Read-only")),
      h("span.connection", {role: "status"}, describeConnection()),
      button(isChinese() ? "English" : "中文", toggleLanguage,
        {class: "quiet", lang: isChinese() ? "en" : "zh-Hans"}),
      button(isDark() ? t("Light") : t("Dark"), toggleTheme, {class: "quiet"}),
      gateway && token.value !== "" && button(t("Sign out"), () => useToken(""),
        {class: "quiet", title: plant.admission.token})));
}

function describeBanner() {
  if (plant.phase === "lost") {
    return h("div.banner.bad", {role: "alert", key: "lost"},
      h("strong", null, t("There is no connection to the gateway.")),
      h("span", null, plant.picture.gateway && t("What you see is from {time}, and is not current.",
        {time: timeText(plant.heardAt)})),
      h("span", null, t("Trying again every second.")), h("span", null, plant.refusal));
  }
  return plant.restartedAt > 0 && h("div.banner.info", {role: "alert", key: "restarted"},
    h("strong", null, t("The gateway has restarted.")),
    h("span", null, t("It has been back since {time}. Values from before were discarded.",
      {time: timeText(plant.restartedAt)})),
    button(t("Dismiss"), () => {
      plant.restartedAt = 0;
    }));
}

let typedToken = "";

function describeSignIn() {
  const secret = typedToken.trim();
  const mistake = /[^ -~]/.test(secret) ? t("A token has only ASCII characters.") : null;
  const signIn = () => {
    typedToken = "";
    useToken(secret);
  };
  return h("section.card.sign-in.stack", {key: "sign-in"},
    h("h2", null, t("This gateway needs a token")),
    h("p.muted", null, t("Enter one from “http.tokens”. It is kept until you close this tab.")),
    formRow(
      labelled(t("Token"), textInput(typedToken, (text) => {
        typedToken = text;
      }, {type: "password", drawn: focusIfNothingIs})),
      button(t("Sign in"), signIn, {type: "submit", class: "primary",
        whyNot: secret ? mistake : t("Enter a value first.")})),
    mistake && note("bad", mistake),
    token.value !== "" && note("bad", t("The gateway does not know that token.")));
}

/** @param {HTMLElement} element */
function focusIfNothingIs(element) {
  if (document.activeElement === document.body) element.focus();
}

/** @param {ReturnType<typeof locate>} place */
function describeView({route, view, bus}) {
  if (plant.phase === "locked") return describeSignIn();
  if (!plant.picture.gateway) return plant.phase !== "lost" && placeholder();
  if (!bus) return placeholder(t("The gateway has no bus “{bus}”.", {bus: route.bus}));
  const isStreamed = !view.topics || plant.picture.filters.includes(`${bus.name}/${view.topics}`);
  return isStreamed ? view.describe(bus, route.item) : placeholder();
}

export function describeShell() {
  const place = locate();
  const {view, bus} = place;
  const {gateway} = plant.picture;
  const title = [plant.phase === "lost" && t("No connection"), view.title(), gateway?.id, "ttgate"]
    .filter(Boolean).join(" · ");
  const language = isChinese() ? "zh-Hans" : "en";

  if (document.title !== title) document.title = title;
  if (document.documentElement.lang !== language) document.documentElement.lang = language;
  return [
    describeHeader(view, bus),
    describeBanner(),
    h("main", {key: `${view.name}/${bus?.name}`, class: gateway && plant.phase !== "live" && "old"},
      h("h1.unseen", null, view.title()), describeView(place)),
  ];
}

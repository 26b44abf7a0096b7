// One device: what is known of it, and what can be done with it.
/** @import {Device, DeviceState} from "../../gateway/payloads.js" */
/** @import {Bus} from "../../gateway/picture.js" */
import {busPath, call} from "../../gateway/api.js";
import {whyNotAsk, whyNotChange, whyNotCommand, whyNotWrite} from "../../gateway/permissions.js";
import {badge, button, code, facts, note, reasonLine, section} from "../../page/controls.js";
import {h} from "../../page/dom.js";
import {ask} from "../../page/question.js";
import {Task} from "../../page/task.js";
import {NOTHING, countText, stateText, timeText} from "../../text/format.js";
import {t, term} from "../../text/language.js";
import {spaced} from "../../text/notation.js";
import {BackupPanel} from "./backup/panel.js";
import {GROUPS, STATE_AFTER_RESET} from "../../gateway/known_registers.js";
import {askToChangeGroups, groupsText} from "./groups.js";
import {presenceOf} from "./presence.js";
import {RegisterEditor} from "./register_editor.js";
import {askToChangeState, askToChangeStateAfterReset} from "./states.js";

/** Everything typed or read belongs to one device, and goes when another is chosen.
 * @param {string} bus @param {string} device */
function workOn(bus, device) {
  return {
    key: `${bus}/${device}`,
    afterReset: /** @type {Task<DeviceState & {ts: number}>} */ (new Task()),
    groups: /** @type {Task<void>} */ (new Task()),
    editor: new RegisterEditor(device),
    backup: new BackupPanel(device),
  };
}

let work = workOn("", "");

/** @param {Bus} bus @param {string} device */
function askToForget(bus, device) {
  ask({
    title: t("Forget {device} on {bus}?", {device, bus: bus.name}),
    body: () => h("p", null, t("It leaves the roster until it is heard again. Nothing is sent.")),
    action: t("Forget"),
    async run() {
      await call("DELETE", busPath(bus.name, "devices", device));
      return note("good", t("{device} has left the roster.", {device}));
    },
  });
}

/** @param {Device} device */
function describeLastError({last_error: error}) {
  return !error ? t("none") : [
    `${timeText(error.ts)} · `, code(error.address), " · ",
    error.error ? `${error.error} ${term(error.meaning)}` : code(spaced(error.data)),
  ];
}

/** @param {Bus} bus @param {Device} entry */
function describeSettings(bus, entry) {
  const {device} = entry;
  const {afterReset, groups} = work;
  const whyNotReset = whyNotWrite(bus, STATE_AFTER_RESET.first, 1);
  const whyNotGroups = whyNotWrite(bus, GROUPS.first, GROUPS.last - GROUPS.first + 1);
  /** @param {string} name */
  const read = (name) => call("GET", busPath(bus.name, "devices", device, name));
  /** @param {string} text @param {...ReturnType<typeof h>} buttons */
  const setting = (text, ...buttons) =>
    h("div.row", null, h("span.value.grow", null, text), buttons);

  return [
    h("div.settings", null, facts(
      [t("State"), setting(stateText(entry), button(t("Change state…"),
        () => askToChangeState(bus, entry), {whyNot: whyNotCommand(bus)}))],
      [t("After reset"), setting(
        afterReset.result
          ? `${stateText(afterReset.result)} (${timeText(afterReset.result.ts)})` : NOTHING,
        button(t("Read"), () => afterReset.start(() => read("state_after_reset")),
          {whyNot: whyNotAsk(bus), "aria-label": t("Read the state after reset")}),
        button(t("Set…"), () => {
          afterReset.clear();
          askToChangeStateAfterReset(bus, device);
        }, {whyNot: whyNotReset, "aria-label": t("Set the state after reset")}))],
      [t("Groups"), setting(entry.groups ? groupsText(entry.groups) : NOTHING,
        button(t("Read"), () => groups.start(() => read("groups")),
          {whyNot: whyNotAsk(bus), "aria-label": t("Read the groups")}),
        button(t("Edit…"), () => groups.start(
          async () => askToChangeGroups(bus, device, (await read("groups")).groups)),
        {whyNot: whyNotGroups, "aria-label": t("Edit the groups")}))])),
    reasonLine(whyNotReset ?? whyNotGroups),
    afterReset.describeFailure(),
    groups.describeFailure(),
  ];
}

/** @param {Bus} bus @param {Device} entry */
export function describeDetail(bus, entry) {
  const {device, product, rx_errors: rx, tx_errors: tx} = entry;
  const {tone, text} = presenceOf(entry);
  if (work.key !== `${bus.name}/${device}`) {
    work.backup.cancel();
    work = workOn(bus.name, device);
  }
  return h("section.card.stack",
    {key: work.key, "aria-label": t("Chosen device"), class: !entry.online && "stale"},
    h("header", null, h("h2", null, t("Device {device}", {device})), badge(tone, text),
      !entry.online && button(t("Forget…"), () => askToForget(bus, device),
        {whyNot: whyNotChange()})),
    facts(
      [t("Product"), product ? code(spaced(product))
        : h("span.muted", null, t("not known; a scan asks for it"))],
      [t("Last error"), describeLastError(entry)],
      rx !== null && [t("Error counters"),
        t("{rx} receive, {tx} transmit", {rx, tx: countText(tx)})]),
    section(t("State and groups"), describeSettings(bus, entry)),
    section(t("Registers"), work.editor.describe(bus)),
    section(t("Backup and restore"), work.backup.describe(bus)));
}

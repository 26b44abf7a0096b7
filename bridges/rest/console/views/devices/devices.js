// Who is on the bus, and the chosen device in full.
/** @import {Device} from "../../gateway/payloads.js" */
/** @import {Bus} from "../../gateway/picture.js" */
import {busPath, call} from "../../gateway/api.js";
import {whyNotAsk, whyNotCommand} from "../../gateway/permissions.js";
import {badge, button, code, note, placeholder, reasonLine} from "../../page/controls.js";
import {h} from "../../page/dom.js";
import {LongTable} from "../../page/long_table.js";
import {choose} from "../../page/route.js";
import {Task} from "../../page/task.js";
import {NOTHING, stateText, timeText} from "../../text/format.js";
import {t, term} from "../../text/language.js";
import {describeDetail} from "./detail.js";
import {presenceOf, sortedDevices} from "./presence.js";
import {askToChangeStateOfMany} from "./states.js";

const roster = new LongTable("roster");

/** @type {Map<string, Task<{devices: unknown[], missing: string[], at: number}>>} */
const scans = new Map();

/** @param {Bus} bus */
function scanOf({name}) {
  const scan = scans.get(name) ?? new Task();
  scans.set(name, scan);
  return scan;
}

/** @param {Bus} bus */
function describeScan(bus) {
  const scan = scanOf(bus);
  const {result} = scan;
  const {duplicates} = bus.status.health;
  return h("div", {role: "status"},
    scan.describeFailure(),
    result && note(result.missing.length > 0 ? "warn" : "info",
      t("Scanned at {time}. Addresses that answered: {count}.",
        {time: timeText(result.at), count: result.devices.length}), " ",
      result.missing.length > 0 &&
        t("Known, but did not answer: {devices}.", {devices: result.missing.join(", ")})),
    duplicates.length > 0 && note("bad",
      t("More than one device answers at {devices}.", {devices: duplicates.join(", ")}), " ",
      t("Give each an address of its own, and scan again.")));
}

/** @param {Device} device */
function describeRow(device) {
  const {tone, text} = presenceOf(device);
  return {class: device.online ? "" : "stale", cells: [
    h("b", null, code(device.device)),
    badge(tone, text),
    h("span.value", null, stateText(device)),
    term(device.role),
    code(device.product ?? NOTHING),
    h("span.muted", null, timeText(device.last_seen)),
  ]};
}

/** @param {Bus} bus @param {string} item */
export function describeDevices(bus, item) {
  const devices = sortedDevices(bus);
  const chosen = bus.devices.get(item);
  const scan = scanOf(bus);
  const startScan = () =>
    scan.start(async () => ({...await call("POST", busPath(bus.name, "scan")), at: Date.now()}));

  if (!item && devices.length > 0) {
    choose("devices", bus.name, (devices.find(({role}) => role === "device") ?? devices[0]).device);
  }
  return h("div.split.even", null,
    h("section.card.flush.fill", null,
      h("div.toolbar", null,
        h("h2.grow", null, t("Roster")),
        button(scan.isBusy ? t("Scanning…") : t("Scan"), startScan, {whyNot: whyNotAsk(bus)}),
        button(t("Change states…"), () => askToChangeStateOfMany(bus),
          {whyNot: whyNotCommand(bus)}),
        reasonLine(whyNotAsk(bus) ?? whyNotCommand(bus))),
      describeScan(bus),
      roster.describe({
        label: t("Devices"),
        headings: [t("Device"), t("Presence"), t("State"), t("Role"), t("Product"), t("Last seen")],
        items: devices,
        describe: describeRow,
        empty: t("No device has been heard yet. A scan finds those that are quiet."),
        chosen: chosen ? devices.indexOf(chosen) : -1,
        choose: ({device}) => choose("devices", bus.name, device),
      })),
    h("div.side", null, chosen ? describeDetail(bus, chosen)
      : h("div.card", null, placeholder(t("Choose a device.")))));
}

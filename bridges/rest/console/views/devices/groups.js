/** @import {Bus} from "../../gateway/picture.js" */
import {busPath, call} from "../../gateway/api.js";
import {GROUPS} from "../../gateway/known_registers.js";
import {checkbox, facts} from "../../page/controls.js";
import {h} from "../../page/dom.js";
import {ask} from "../../page/question.js";
import {describeStored} from "../../page/stored.js";
import {t} from "../../text/language.js";

const SLOTS = GROUPS.last - GROUPS.first + 1;

/** @param {string[]} groups */
export function groupsText(groups) {
  return groups.join(", ") || t("none");
}

/** @param {Bus} bus @param {string} device @param {string[]} present as just read */
export function askToChangeGroups(bus, device, present) {
  const wanted = new Set(present);
  const offered = [...new Set([...bus.status.groups, ...present])];
  ask({
    title: t("Change the groups of {device} on {bus}?", {device, bus: bus.name}),
    action: t("Write"),
    body: () => [
      facts([t("Now"), groupsText(present)]),
      h("div.choices.mono", null, offered.map((group) => checkbox(group, wanted.has(group),
        (checked) => (checked ? wanted.add(group) : wanted.delete(group))))),
      h("p.muted", null, t("Most devices take this only in the configuration state.")),
    ],
    whyNot: () => (wanted.size > SLOTS
      ? t("A device can be in at most {count} groups.", {count: SLOTS}) : null),
    async run() {
      const groups = [...wanted];
      const reply = await call("PUT", busPath(bus.name, "devices", device, "groups"), {groups});
      return describeStored(reply, groupsText(groups), groupsText(reply.groups));
    },
  });
}

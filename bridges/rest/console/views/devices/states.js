// Changing the state of one device, a group or all. No choice is made for the user.
/** @import {Device} from "../../gateway/payloads.js" */
/** @import {Bus} from "../../gateway/picture.js" */
import {busPath, call} from "../../gateway/api.js";
import {facts, labelled, note, select} from "../../page/controls.js";
import {h} from "../../page/dom.js";
import {describeMembers} from "../../page/failure.js";
import {ask} from "../../page/question.js";
import {describeStored} from "../../page/stored.js";
import {stateText} from "../../text/format.js";
import {t, term} from "../../text/language.js";

const STATES = ["configuration", "running", "stopped", "silent"];
const BROADCAST = "0x00";

class StateForm {
  /** @param {Bus} bus @param {string} [device] without one, the user chooses a group or all */
  constructor(bus, device) {
    this.bus = bus;
    this.isForMany = device === undefined;
    this.choices = {target: device ?? "", state: "", safe: this.isForMany ? "" : "keep"};
  }

  /** @param {string} label @param {keyof StateForm["choices"]} name @param {string[][]} options */
  field(label, name, options) {
    return labelled(label, select(this.choices[name], [["", t("Choose…")], ...options], (value) => {
      this.choices[name] = value;
    }, {name}));
  }

  describe() {
    return h("div.row", null,
      this.isForMany && this.field(t("Devices"), "target", [[BROADCAST, t("All devices")],
        ...this.bus.status.groups.map((group) => [group, t("Group {group}", {group})])]),
      this.field(t("New state"), "state", STATES.map((state) => [state, term(state)])),
      this.field(t("Safe state"), "safe", [...this.isForMany ? [] : [["keep", t("keep as it is")]],
        ["on", t("on")], ["off", t("off")]]));
  }

  describeConsequence() {
    const {state} = this.choices;
    return state !== "" && note("warn", state === "running" ? t("Machines may start to move.")
      : t("A running device stops its work."));
  }

  whyNot() {
    return Object.values(this.choices).includes("") ? t("Make a choice in each field.") : null;
  }

  /** @param {string} route */
  async send(route) {
    const {target, state, safe} = this.choices;
    const body = safe === "keep" ? {state} : {state, safe: safe === "on"};
    const reply = await call("PUT", busPath(this.bus.name, "devices", target, route), body);
    if (!this.isForMany) return describeStored(reply, stateText(body), stateText(reply));
    return [reply.confirmed ? note("good", h("strong", null, t("Every device confirmed.")))
      : note("info", h("strong", null, t("Sent, but not confirmed."))), describeMembers(reply)];
  }

  /** @param {string} title @param {string} route @param {Parameters<typeof ask>[0]["body"]} body */
  ask(title, route, body) {
    ask({title, body, action: t("Change"), whyNot: () => this.whyNot(),
      run: () => this.send(route)});
  }
}

/** @param {Bus} bus @param {Device} entry */
export function askToChangeState(bus, entry) {
  const form = new StateForm(bus, entry.device);
  form.ask(t("Change the state of {device} on {bus}?", {device: entry.device, bus: bus.name}),
    "state", () => [facts([t("Last known"), stateText(bus.devices.get(entry.device) ?? entry)]),
      form.describe(), form.describeConsequence()]);
}

/** @param {Bus} bus */
export function askToChangeStateOfMany(bus) {
  const form = new StateForm(bus);
  form.ask(t("Change the state of many devices on {bus}?", {bus: bus.name}), "state",
    () => [form.describe(), form.describeConsequence()]);
}

/** @param {Bus} bus @param {string} device */
export function askToChangeStateAfterReset(bus, device) {
  const form = new StateForm(bus, device);
  form.ask(t("Set the state after reset of {device} on {bus}?", {device, bus: bus.name}),
    "state_after_reset",
    () => [h("p", null, t("The device enters this state by itself each time that it starts.")),
      form.describe()]);
}

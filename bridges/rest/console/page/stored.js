/** @import {Content} from "./dom.js" */
/** @import {Written} from "../gateway/payloads.js" */
import {t} from "../text/language.js";
import {facts, note} from "./controls.js";
import {h} from "./dom.js";

/**
 * The outcome of a write that the gateway accepted.
 * @param {Written} reply
 * @param {Content} asked
 * @param {Content} stored
 */
export function describeStored(reply, asked, stored) {
  if (!reply.confirmed) {
    return [note("info", h("strong", null, t("Sent, but not confirmed.")),
      h("p", null, t("The frame went out on the bus. No device confirms this kind of write."))),
    facts([t("Sent"), h("b", null, stored)])];
  }
  return [
    reply.clamped
      ? note("warn", h("strong", null, t("The device stored something other than was asked.")))
      : note("good", h("strong", null, t("The device confirmed."))),
    facts([t("Asked"), asked], [t("Stored"), h("b", null, stored)]),
  ];
}

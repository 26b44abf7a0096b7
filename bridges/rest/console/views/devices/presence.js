/** @import {Device} from "../../gateway/payloads.js" */
/** @import {Bus} from "../../gateway/picture.js" */
/** @import {Tone} from "../../page/controls.js" */
import {t, term} from "../../text/language.js";

/** @param {Bus} bus */
export function sortedDevices(bus) {
  return [...bus.devices.values()].sort((a, b) => Number(a.device) - Number(b.device));
}

/** @param {Device} device @returns {{tone: Tone, text: string}} */
export function presenceOf({online, duplicate}) {
  if (duplicate) return {tone: "bad", text: t("duplicate")};
  if (online === null) return {tone: "plain", text: term("unknown")};
  return online ? {tone: "good", text: t("online")} : {tone: "bad", text: t("offline")};
}

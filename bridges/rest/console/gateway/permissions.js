// Why a control cannot be used, or null if it can. The gateway decides; this says so beforehand.
/** @import {Tag} from "./payloads.js" */
/** @import {Bus} from "./picture.js" */
import {t} from "../text/language.js";
import {addressText, parseRanges} from "../text/notation.js";
import {sizeOfType} from "./catalog.js";
import {DEVICE_SPACE_START, STATE} from "./known_registers.js";
import {plant} from "./plant.js";

function whyNotLive() {
  return plant.phase === "live" ? null : t("There is no connection to the gateway.");
}

/** For a change to the gateway itself. */
export function whyNotChange() {
  return whyNotLive() ??
    (plant.admission.access === "write" ? null : t("Your token may only read."));
}

/** For a request on the bus. @param {Bus} bus */
export function whyNotAsk({name, status}) {
  if (plant.phase !== "live") return whyNotLive();
  if (status.access === "listen") {
    return t("{bus} has “access: listen”, and never transmits.", {bus: name});
  }
  return status.can_send ? null : t("{bus} cannot transmit at present.", {bus: name});
}

/** For any write on the bus. @param {Bus} bus */
export function whyNotCommand(bus) {
  const {access} = bus.status;
  return whyNotChange() ?? (access === "write" ? whyNotAsk(bus) : t(
    "{bus} has “access: {access}”; writing needs “access: write”.", {bus: bus.name, access}));
}

/** @param {Bus} bus @param {number} address @param {number} length */
export function whyNotWrite(bus, address, length) {
  const general = whyNotCommand(bus);
  if (general) return general;
  const ranges = parseRanges(bus.status.writable.join(","));
  for (let at = address; at < address + length; at++) {
    if (at === STATE.first) return t("0xF008 holds the state. Use “Change state”.");
    if (!ranges.some(({first, last}) => first <= at && at <= last)) {
      return t("{address} is outside what {bus} may write: {ranges}.",
        {address: addressText(at), bus: bus.name, ranges: bus.status.writable.join(", ") || "–"});
    }
  }
  return address >= DEVICE_SPACE_START || bus.status.address ? null
    : t("Writing in system space needs an “address” for the gateway on {bus}.", {bus: bus.name});
}

/** @param {Bus} bus @param {Tag} tag */
export function whyNotWriteTag(bus, tag) {
  return tag.access === "rw" ? whyNotWrite(bus, Number(tag.address), sizeOfType(tag.type))
    : t("The tag file makes this tag read-only.");
}

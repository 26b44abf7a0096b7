// A port's faults in words, as docs/buses.md lists them.
import {t, term} from "../../text/language.js";

/** @param {string | null} fault */
export function faultText(fault) {
  /** @type {Record<string, string>} */
  const texts = {
    starting: t("The port is being opened."),
    missing: t("The port is missing. Plug the adapter in, and check its name."),
    link_down: t("The interface is switched off; see the log."),
    no_carrier: t("The interface has no carrier."),
    bus_off: t("The controller is bus-off. Check the wiring and the bit rate."),
    transmit_stalled: t("Frames do not leave. Check the cable, and that another node is on."),
    error_flood: t("Error frames flood the bus. Check termination and bit rates."),
    listen_only: t("The interface is listen-only; see the log."),
    refused: t("The adapter refuses its settings; check “bitrate”."),
    cannot_open: t("The port cannot be opened; see the log."),
    not_can: t("The port is no CAN interface."),
    cannot_bind: t("The tunnel cannot listen at its address; check “port”."),
    unresolved: t("The tunnel's host name is unknown; check “port”."),
    unreachable: t("The tunnel's peer cannot be reached. Check the network."),
    ended: t("The replay is over."),
  };
  return texts[fault ?? ""] ?? term(fault);
}

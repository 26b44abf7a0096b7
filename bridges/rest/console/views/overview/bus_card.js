/** @import {Bus} from "../../gateway/picture.js" */
/** @import {Tone} from "../../page/controls.js" */
import {badge, code, facts, note} from "../../page/controls.js";
import {h} from "../../page/dom.js";
import {linkTo} from "../../page/route.js";
import {NOTHING, countText, stateText} from "../../text/format.js";
import {t, term} from "../../text/language.js";
import {presenceOf, sortedDevices} from "../devices/presence.js";
import {LOSSES, card, describeCounters, gauge, liveBadge} from "./card.js";
import {faultText} from "./faults.js";

// The book, §4.5.3: a bus is safe up to 60 % load, and at risk above 70 %.
const SAFE_LOAD = 0.6;
const RISKY_LOAD = 0.7;

/** @type {Record<string, Tone>} */
const VERDICT_TONES = {good: "good", degraded: "warn", bad: "bad"};

/** What is wrong, in words, the worst first. @param {Bus} bus */
function describeFindings({status, heartbeat}) {
  const {health} = status;
  const load = status.load ?? 0;
  /** @param {string[]} list */
  const of = (list) => ({devices: list.join(", ")});
  /** @type {[Tone, unknown, string][]} */
  const findings = [
    ["bad", status.link === "down", `${t("The link is down.")} ${faultText(status.fault)}`],
    ["warn", status.link === "up" && status.fault, faultText(status.fault)],
    ["bad", status.mismatch, t("The interface is not set up as configured; see the log.")],
    ["bad", load > RISKY_LOAD, t("The load is above 70 %: the bus is at risk.")],
    ["warn", load > SAFE_LOAD && load <= RISKY_LOAD, t("The load is above the safe 60 %.")],
    ["bad", health.duplicates.length,
      t("More than one device answers at {devices}.", of(health.duplicates))],
    ["bad", health.error_passive.length, t("Error-passive: {devices}.", of(health.error_passive))],
    ["warn", health.error_warning.length,
      t("Many bus errors at {devices}.", of(health.error_warning))],
    ["warn", status.link === "up" && health.offline.length,
      t("Offline: {devices}.", of(health.offline))],
    ["warn", heartbeat?.device && !heartbeat.alive, t("The system heartbeat has stopped.")],
    ["warn", heartbeat?.conflict, t("Two heartbeaters are active at once.")],
    ["warn", heartbeat?.wrong_byte_order,
      t("The heartbeat is valid only in the other byte order; check “byte_order”.")],
  ];
  return findings.sort(([a], [b]) => Number(b === "bad") - Number(a === "bad"))
    .map(([tone, applies, text]) => Boolean(applies) && note(tone, text));
}

/** @param {Bus} bus */
function describeLoad({status: {load}}) {
  const share = load ?? 0;
  return h("div.load", null,
    h("div.figure", null, h("span.muted", null, t("Load")),
      h("b", null, load === null ? NOTHING : `${(load * 100).toFixed(1)} %`)),
    load === null ? h("p.muted", null, t("The load needs the bus's “bitrate”."))
      : gauge(t("Load"), share, share > RISKY_LOAD ? "bad" : share > SAFE_LOAD ? "warn" : "good",
        [SAFE_LOAD * 100, RISKY_LOAD * 100]));
}

/** @param {Bus} bus */
function describeLink({status}) {
  const {link, bitrate, fd, controller} = status;
  return [liveBadge(link === "up" ? "good" : "bad", term(link)), " ", [
    bitrate && `${bitrate / 1000} kbit/s`, fd && "CAN FD", term(controller),
  ].filter(Boolean).join(" · ")];
}

/** @param {Bus} bus */
function describeHeartbeat({heartbeat}) {
  if (!heartbeat?.device) return t("none heard");
  return [
    heartbeat.alive ? liveBadge("good", t("alive")) : liveBadge("warn", t("lost")), " ",
    code(heartbeat.time?.slice(0, "00:00:00".length)), " ",
    h("span.muted", null, t("from {device}, every {period} ms",
      {device: heartbeat.device, period: heartbeat.period_ms ?? 0})),
  ];
}

/** @param {Bus} bus */
function describeRoster(bus) {
  const devices = sortedDevices(bus);
  return devices.length === 0 ? t("none heard") : h("div.chips", null, devices.map((device) => {
    const {tone, text} = presenceOf(device);
    const title = `${device.device}: ${text} · ${stateText(device)}`;
    const isUnusual = device.online && device.state && (device.state !== "running" || device.safe);
    return h(`a.badge.${isUnusual && tone === "good" ? "warn" : tone}`,
      {href: linkTo("devices", bus.name, device.device), title, "aria-label": title},
      code(device.device), isUnusual && ` ${stateText(device)}`);
  }));
}

/** @param {Bus} bus */
export function describeBus(bus) {
  const {status} = bus;
  const {counters, health: {verdict}} = status;
  const access = {listen: t("listens only"), read: t("reads"), write: t("reads and writes")};
  return card(bus.name, [
    status.simulated && badge("info", t("simulated")),
    liveBadge(VERDICT_TONES[verdict], verdict === "good" ? t("healthy") : term(verdict)),
  ],
  describeFindings(bus),
  describeLoad(bus),
  facts(
    [t("Link"), describeLink(bus)],
    [t("Heartbeat"), describeHeartbeat(bus)],
    [t("Devices"), describeRoster(bus)],
    [t("Gateway"), [access[status.access], term(status.role), status.address]
      .filter(Boolean).join(" · ")],
    [t("Frames"), t("{received} received, {sent} sent",
      {received: counters.frames_received, sent: counters.frames_sent})],
    status.rx_errors !== null && [t("Error counters"),
      t("{rx} receive, {tx} transmit", {rx: status.rx_errors, tx: countText(status.tx_errors)})],
    [t("Errors"), describeCounters(counters, /^(errors|error_frames|bus_offs|bad_input)$/, "warn")],
    [t("Ignored"), describeCounters(counters, /^(ignored_(?!sync)|foreign_)/, "plain")],
    [t("Losses"), describeCounters(counters, LOSSES)]));
}

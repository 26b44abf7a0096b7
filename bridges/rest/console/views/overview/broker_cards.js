// The way up: the broker, the spool in front of it, and Sparkplug.
/** @import {BridgeStatus, GatewayStatus} from "../../gateway/payloads.js" */
import {badge, code, facts, note} from "../../page/controls.js";
import {h} from "../../page/dom.js";
import {countText, sizeText} from "../../text/format.js";
import {t} from "../../text/language.js";
import {LOSSES, card, describeCounters, gauge, liveBadge} from "./card.js";

const NEARLY_FULL = 0.8;

/** @param {string} title @param {string} text */
function describeUnused(title, text) {
  return card(title, badge("plain", t("off")), h("p.muted", null, text));
}

/** @param {string} title @param {BridgeStatus} bridge */
function describeBroker(title, bridge) {
  return card(title,
    bridge.connected ? liveBadge("good", t("connected")) : liveBadge("bad", t("disconnected")),
    Boolean(bridge.problem) && note("bad", bridge.problem),
    Boolean(bridge.waiting_for_host) && note("warn", t("It waits for the primary host.")),
    facts(
      [t("Broker"), [code(bridge.url), " ", h("span.muted", null, bridge.protocol)]],
      [t("Published"), countText(bridge.messages_published)],
      "devices_born" in bridge && [t("Devices"), countText(bridge.devices_born)],
      "born" in bridge && "events_queued" in bridge &&
        [t("Events waiting"), countText(bridge.events_queued)],
      "commands_enabled" in bridge && [t("Commands"), bridge.commands_enabled ? t("on") : t("off")],
      [t("Losses"), describeCounters(bridge, LOSSES)]));
}

/** @param {BridgeStatus} mqtt */
function describeSpool(mqtt) {
  const {spool_enabled: isOnDisk, spool_bytes: size, spool_limit_bytes: limit} = mqtt;
  const verdict = mqtt.spool_failing ? liveBadge("bad", t("failing"))
    : isOnDisk ? liveBadge("good", t("on disk")) : badge("plain", t("in memory only"));
  return card(t("Spool"), verdict,
    mqtt.spool_failing && note("bad", t("Events cannot be saved to disk; see the log.")),
    facts(
      [t("Events waiting"), countText(mqtt.events_queued)],
      [t("In memory"), sizeText(mqtt.queue_bytes)],
      isOnDisk && [t("On disk"), `${sizeText(size)} / ${sizeText(limit)}`]),
    isOnDisk ? gauge(t("On disk"), size / limit, size / limit > NEARLY_FULL ? "warn" : "good")
      : h("p.muted", null, t("With a “state_dir”, waiting events outlast a restart.")));
}

/** @param {GatewayStatus} gateway */
export function describeBrokers({mqtt, sparkplug}) {
  return [
    mqtt ? describeBroker("MQTT", mqtt)
      : describeUnused("MQTT", t("Add an “mqtt” section to publish to a broker.")),
    mqtt && "events_queued" in mqtt ? describeSpool(mqtt)
      : describeUnused(t("Spool"), t("It holds MQTT events while the broker is away.")),
    sparkplug ? describeBroker("Sparkplug B", sparkplug)
      : describeUnused("Sparkplug B", t("Add a “sparkplug” section to serve a SCADA host.")),
  ];
}

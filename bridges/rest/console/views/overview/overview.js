// The whole gateway at a glance.
/** @import {GatewayStatus} from "../../gateway/payloads.js" */
import {call, token} from "../../gateway/api.js";
import {plant} from "../../gateway/plant.js";
import {h, redraw} from "../../page/dom.js";
import {t} from "../../text/language.js";
import {describeBrokers} from "./broker_cards.js";
import {describeBus} from "./bus_card.js";

const POLL_MS = 1000;

/** @type {{status: GatewayStatus | null, askedAt: number, isBusy: boolean}} */
const poll = {status: null, askedAt: -Infinity, isBusy: false};

/** The stream has the bridges' figures only every 10 s, so they are fetched while in sight.
 * @param {GatewayStatus} streamed */
function currentFigures(streamed) {
  const ageMs = performance.now() - poll.askedAt;
  if (plant.phase !== "live") return poll.status ?? streamed;
  if (ageMs > 3 * POLL_MS || poll.status?.boot !== streamed.boot) poll.status = null;
  if (ageMs > POLL_MS && !poll.isBusy && (streamed.mqtt || streamed.sparkplug)) {
    Object.assign(poll, {askedAt: performance.now(), isBusy: true});
    call("GET", "status").catch(() => null).then((status) => {
      Object.assign(poll, {status, isBusy: false});
      redraw();
    });
  }
  return poll.status ?? streamed;
}

export function describeOverview() {
  const {buses, gateway} = plant.picture;
  return gateway && h("div.overview", null,
    h("div.cards", null, buses.map(describeBus)),
    h("div.cards.small", null, describeBrokers(currentFigures(gateway))),
    h("p.colophon", null, `ttgate ${gateway.version}`,
      token.value === "" && h("a", {href: "api/v1/openapi.json"}, t("API description"))));
}

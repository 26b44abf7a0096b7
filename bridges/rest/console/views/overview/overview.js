// The whole gateway at a glance.
import {plant} from "../../gateway/plant.js";
import {h} from "../../page/dom.js";
import {t} from "../../text/language.js";
import {describeBrokers} from "./broker_cards.js";
import {describeBus} from "./bus_card.js";

export function describeOverview() {
  const {buses, gateway} = plant.picture;
  return gateway && h("div.overview", null,
    h("div.cards", null, buses.map(describeBus)),
    h("div.cards.small", null, describeBrokers(gateway)),
    h("p.colophon", null, `ttgate ${gateway.version}`,
      h("a", {href: "api/v1/openapi.json"}, t("API description"))));
}

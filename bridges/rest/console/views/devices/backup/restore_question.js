// Shows how a device differs from a backup, which is the dry run, and then what a restore did.
/** @import {Bus} from "../../../gateway/picture.js" */
/** @import {Tone} from "../../../page/controls.js" */
/** @import {Backup} from "./file.js" */
/** @import {Comparison, Report, Result, Write} from "./restore.js" */
import {whyNotWrite} from "../../../gateway/permissions.js";
import {plant} from "../../../gateway/plant.js";
import {badge, button, checkbox, code, facts, note, table} from "../../../page/controls.js";
import {h} from "../../../page/dom.js";
import {failureText} from "../../../page/failure.js";
import {ask} from "../../../page/question.js";
import {NOTHING, stateText} from "../../../text/format.js";
import {t, term} from "../../../text/language.js";
import {addressText, spaced} from "../../../text/notation.js";
import {DeviceLink} from "./device_link.js";
import {restore} from "./restore.js";

/** @type {Record<Result, Tone>} */
const TONES = {pending: "plain", written: "good", clamped: "warn", failed: "bad", unknown: "bad"};

/** @param {Write} write */
function cellsOf({address, before, data}) {
  return [code(addressText(address)), code(spaced(before)), code(spaced(data))];
}

/** @param {Report} report */
function describeReport({writes, state, error}) {
  const untouched = state === "untouched";
  return [
    error === undefined ? note("good", h("strong", null, t("Restored, and read back.")))
      : note("bad", h("strong", null,
        untouched ? t("Nothing was written.") : t("The restore did not finish.")),
      h("p", null, failureText(error))),
    !untouched && facts([t("State"), state === "unknown" ? term(state) : stateText(state)]),
    typeof state === "object" && state.state === "configuration" && error === undefined &&
      note("info", t("A device saves its settings on leaving the configuration state.")),
    table([t("Address"), t("Before"), t("Backup"), t("Outcome")], writes.map((write) => [
      ...cellsOf(write),
      [badge(TONES[write.result], term(write.result)), " ",
        write.result === "clamped" && code(spaced(write.stored ?? ""))],
    ])),
  ];
}

/** @param {Backup} backup @param {Comparison} comparison */
export function describeOtherProduct(backup, {product}) {
  return product !== backup.product && note("warn",
    h("strong", null, t("The backup is of another product.")),
    facts([t("Device"), code(spaced(product ?? "") || NOTHING)],
      [t("Backup"), code(spaced(backup.product ?? "") || NOTHING)]));
}

/** @param {Bus} bus @param {string} device @param {Backup} backup @param {Comparison} comparison */
export function askToRestore(bus, device, backup, comparison) {
  const {writes} = comparison;
  const isSameProduct = comparison.product === backup.product;
  const forbidden = writes.map(({address, data}) => whyNotWrite(bus, address, data.length / 2))
    .find(Boolean);
  const entry = () => plant.picture.partOf(bus.name).devices.get(device);
  let acceptsProduct = isSameProduct;
  let resumes = false;

  ask({
    title: t("Restore {device} on {bus}?", {device, bus: bus.name}),
    action: t("Restore"),
    body: () => [
      facts([t("Backup"), [backup.bus, backup.device, backup.created].filter(Boolean).join(" · ")],
        backup.note !== undefined && [t("Note"), backup.note],
        [t("State"), stateText(entry() ?? {})]),
      describeOtherProduct(backup, comparison),
      table([t("Address"), t("Now"), t("Backup")], writes.map(cellsOf)),
      note("warn", t("The device is put in the configuration state."), " ",
        t("A running device stops its work.")),
      !isSameProduct && checkbox(t("Restore although the product differs"), acceptsProduct,
        (checked) => {
          acceptsProduct = checked;
        }),
      checkbox(t("Resume afterwards: return to the present state, or else start running"), resumes,
        (checked) => {
          resumes = checked;
        }),
    ],
    whyNot() {
      if (entry()?.duplicate) {
        return t("More than one device answers at {devices}.", {devices: device});
      }
      return forbidden ?? (acceptsProduct ? null : t("The backup is of another product."));
    },
    async run(showProgress) {
      const link = new DeviceLink(bus.name, device);
      /** @param {number} address */
      const onProgress = (address) => showProgress([
        h("span.grow", null, t("At {address}…", {address: addressText(address)})),
        button(t("Stop"), () => {
          link.isStopped = true;
        }),
      ]);
      return describeReport(await restore(link, backup, comparison, {resumes, onProgress}));
    },
  });
}

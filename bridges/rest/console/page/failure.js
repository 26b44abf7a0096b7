// Says why a request failed, and for a write above all whether anything was written.
/** @import {MemberReplies} from "../gateway/payloads.js" */
import {Refusal} from "../gateway/api.js";
import {stateText} from "../text/format.js";
import {t, term} from "../text/language.js";
import {badge, code, note, table} from "./controls.js";
import {h} from "./dom.js";

/** @param {unknown} error */
export function failureText(error) {
  return error instanceof Error ? error.message : String(error);
}

/** @param {unknown} error */
export function describeFailure(error) {
  return note("bad", error instanceof Refusal && h("strong", null, term(error.code)),
    h("p", null, failureText(error)));
}

/** Who confirmed, who refused and who is missing. @param {MemberReplies} members */
export function describeMembers({replies, missing}) {
  return replies.length + missing.length > 0 && table([t("Device"), t("Outcome"), ""], [
    ...missing.map((device) => [code(device), badge("warn", t("no answer")), ""]),
    ...replies.map((reply) => (reply.error
      ? [code(reply.device), badge("bad", t("refused")), `${reply.error} ${term(reply.meaning)}`]
      : [code(reply.device), badge("good", t("confirmed")), stateText(reply)])),
  ]);
}

/** @param {unknown} error */
function verdictOf(error) {
  const unknown = t("The outcome is unknown: it may have taken effect. Check before trying again.");
  if (!(error instanceof Refusal)) return unknown;
  const {written, sent, replies} = error.body;
  if (replies) return t("Not every device confirmed.");
  if (written || sent) {
    return t("It failed part-way, after {count} bytes.", {count: written || sent});
  }
  if (error.code === "device_error") return t("The device refused.");
  return error.wroteNothing ? t("Nothing was written.") : unknown;
}

/** @param {unknown} error */
export function describeFailedWrite(error) {
  return [
    note("bad", h("strong", null, verdictOf(error)), h("p", null, failureText(error))),
    error instanceof Refusal && error.body.replies && describeMembers(error.body),
  ];
}

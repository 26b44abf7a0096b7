// Whatever changes the plant goes through `ask`: it asks first, and then shows what came of it.
/** @import {Content} from "./dom.js" */
import {plant, verifySameGateway} from "../gateway/plant.js";
import {t} from "../text/language.js";
import {button, note} from "./controls.js";
import {h, redraw} from "./dom.js";
import {describeFailedWrite} from "./failure.js";

/**
 * @typedef {object} Question
 * @property {string} title
 * @property {() => Content} body what will change; it may hold fields
 * @property {string} action the label of the button that does it
 * @property {() => string | null} [whyNot]
 * @property {(showProgress: (content: Content) => void) => Promise<Content>} run gives the outcome
 */

/**
 * @typedef {object} Asked
 * @property {Question} question
 * @property {number} epoch
 * @property {"asking" | "working" | "done"} phase
 * @property {Content} outcome
 * @property {string} focusedIn the phase for which the focus has been placed
 */

/** @type {Asked | null} */
let asked = null;

/** @param {Question} question */
export function ask(question) {
  asked ??= {question, epoch: plant.epoch, phase: "asking", outcome: null, focusedIn: ""};
  redraw();
}

/** @param {Event} event */
function warnBeforeLeaving(event) {
  event.preventDefault();
}

function outdated() {
  return t("The gateway was lost, restarted or reloaded after this was asked. Start again.");
}

/** @param {Asked} it */
async function carryOut(it) {
  if (it.phase !== "asking") return;
  /** @param {Content} content */
  const showProgress = (content) => {
    it.outcome = h("div.row", null, content);
    redraw();
  };
  it.phase = "working";
  showProgress(t("Working…"));
  addEventListener("beforeunload", warnBeforeLeaving);
  try {
    it.outcome = await verifySameGateway()
      ? await it.question.run(showProgress)
      : note("bad", h("strong", null, t("Nothing was written.")), h("p", null, outdated()));
  } catch (error) {
    it.outcome = describeFailedWrite(error);
  }
  removeEventListener("beforeunload", warnBeforeLeaving);
  it.phase = "done";
  redraw();
}

/** The focus starts on Cancel, so that a second Enter changes nothing.
 * @param {HTMLDialogElement} dialog @param {Asked} it */
function show(dialog, it) {
  if (!dialog.open && asked === it) dialog.showModal();
  if (it.focusedIn !== it.phase) {
    /** @type {HTMLElement | null} */ (dialog.querySelector(".dismiss"))?.focus();
  }
  it.focusedIn = it.phase;
}

export function describeQuestion() {
  const it = asked;
  if (!it) return null;
  const {question, phase} = it;
  const isCurrent = plant.phase === "live" && plant.epoch === it.epoch;
  const whyNot = isCurrent ? question.whyNot?.() : outdated();
  const dismiss = () => {
    if (it.phase === "working") return;
    asked = null;
    document.querySelector("dialog")?.close(); // which gives the focus back
  };

  return h("dialog", {
    key: it,
    "aria-labelledby": "question-title",
    drawn: (/** @type {HTMLDialogElement} */ dialog) => show(dialog, it),
    oncancel: (/** @type {Event} */ event) => {
      event.preventDefault();
      dismiss();
    },
  },
  h("h2", {id: "question-title"}, question.title),
  h("div.body", null,
    phase === "asking" && h("div.stack", null, question.body(), whyNot && note("warn", whyNot)),
    h("div.stack", {role: "status"}, it.outcome)),
  h("footer", null,
    button(phase === "asking" ? t("Cancel") : t("Close"), dismiss,
      {class: "dismiss", whyNot: phase === "working" ? t("Working…") : null}),
    phase === "asking" && button(question.action, () => carryOut(it), {class: "primary", whyNot})));
}

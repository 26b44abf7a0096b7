// The link to the gateway: one stream of state, which is watched for silence and opened again
// until it is back.
import {redraw, redrawSoon} from "../page/dom.js";
import {Refusal, abandonCalls, call, token} from "./api.js";
import {Picture} from "./picture.js";
import {SILENCE_LIMIT_MS, openStream} from "./stream.js";

const ALWAYS = ["status", "+/status", "+/heartbeat", "+/device/+"];
const INTERVAL_MS = 200;
const RETRY_MS = 1000;

/** @typedef {"connecting" | "live" | "lost" | "locked" | "asleep"} Phase */

export const plant = {
  /** @type {Phase} */
  phase: "connecting",
  /** Rises when the gateway is back or has reloaded: what was learnt before may not hold. */
  epoch: 0,
  picture: new Picture([]),
  /** @type {{access: string, token: string | null}} */
  admission: {access: "read", token: null},
  /** When the picture was last known to be current. */
  heardAt: 0,
  restartedAt: 0,
  /** The gateway's reason, if it refused the stream. */
  refusal: "",
  /** Is called after each batch of news, also in a hidden tab, whose timers are slow. */
  onNews() {},
};

let filters = ALWAYS;
let close = () => {};
let retry = 0;
/** The start of the silence that is being timed; 0 while there is no stream. */
let quietSince = 0;
let wasLost = false;

/** @param {Phase} phase */
function disconnect(phase) {
  close();
  clearTimeout(retry);
  quietSince = 0;
  plant.phase = phase;
  plant.picture.markStale();
  redraw();
}

/** @param {unknown} [error] */
function lose(error) {
  const isLocked = error instanceof Refusal && error.status === 401;
  disconnect(isLocked ? "locked" : "lost");
  abandonCalls();
  wasLost = true;
  plant.refusal = error instanceof Refusal ? error.message : "";
  if (isLocked) plant.picture = new Picture([]);
  else retry = setTimeout(connect, RETRY_MS);
}

/** @param {Picture} picture */
function adopt(picture) {
  const old = plant.picture.gateway;
  const hasRestarted = old !== null && old.boot !== picture.gateway?.boot;
  if (hasRestarted) plant.restartedAt = Date.now();
  if (hasRestarted || wasLost || old?.reloads !== picture.gateway?.reloads) plant.epoch++;
  wasLost = false;
  picture.isComplete = true;
  Object.assign(plant, {picture, phase: "live", refusal: "", heardAt: Date.now()});
  redraw();
}

/** @param {Picture} picture @param {typeof plant.admission} admission */
function listen(picture, admission) {
  const query = picture.filters.map((filter) => `&topic=${encodeURIComponent(filter)}`).join("");
  close = openStream(`stream?interval_ms=${INTERVAL_MS}${query}`, {
    onBytes() {
      watchForSilence();
      if (!quietSince) return;
      quietSince = Date.now();
      if (picture.isComplete) plant.heardAt = quietSince;
      plant.onNews();
    },
    onData({topic, payload}) {
      const isNews = topic === "status" && picture.isComplete;
      // A reload may have changed the tags, and what the token may do.
      if (isNews && payload.reloads !== picture.gateway?.reloads) connect();
      else picture.take(topic, payload);
      redrawSoon();
    },
    onLive() {
      plant.admission = admission;
      adopt(picture);
    },
    onLost: connect, // it can only have been the news that a topic is gone
    onEnd: lose,
  });
}

export function connect() {
  let isWanted = true;
  close();
  close = () => {
    isWanted = false;
  };
  clearTimeout(retry);
  quietSince ||= Date.now();
  call("GET", "access", undefined, SILENCE_LIMIT_MS).then(
    (admission) => isWanted && listen(new Picture(filters), admission),
    (error) => isWanted && lose(error));
}

/** Call it every so often. It goes by the clock, so it also notices that the computer slept. */
export function watchForSilence() {
  /** @param {number} time */
  const isLongAgo = (time) => Math.abs(Date.now() - time) > SILENCE_LIMIT_MS;
  if (quietSince && isLongAgo(quietSince)) {
    lose();
  } else if (plant.phase === "live" && isLongAgo(plant.heardAt)) {
    plant.phase = "connecting"; // a new picture is slow to arrive, and the old one stands still
    plant.picture.markStale();
  }
}

/** Sets which topics are streamed besides the status and the devices. @param {string[]} more */
export function follow(more) {
  const wanted = [...ALWAYS, ...more];
  if (wanted.join("\n") === filters.join("\n")) return;
  filters = wanted;
  if (quietSince) connect();
}

/** Gives the stream up, or takes it up again. @param {boolean} isAsleep */
export function setAsleep(isAsleep) {
  if (isAsleep && plant.phase === "live") {
    disconnect("asleep");
  } else if (!isAsleep && plant.phase === "asleep") {
    plant.phase = "connecting";
    connect();
  }
}

/** @param {string} secret "" signs out */
export function useToken(secret) {
  token.set(secret);
  disconnect("connecting");
  plant.picture = new Picture([]);
  connect();
}

/** Whether the gateway answers at once, and is still the one that the page shows. */
export async function verifySameGateway() {
  const shown = plant.picture.gateway;
  const status = await call("GET", "status", undefined, SILENCE_LIMIT_MS).catch(() => null);
  return status !== null && status.boot === shown?.boot && status.reloads === shown?.reloads;
}

// Server-sent events over fetch, since EventSource can send no token and hides keep-alives.
import {send} from "./api.js";

/** The gateway sends something at least every 5 s. */
export const SILENCE_LIMIT_MS = 8000;
/** After this much parsing, the page gets a turn. The gateway counts what that costs. */
const TURN_MS = 12;

/**
 * @typedef {object} Listener
 * @property {(data: any) => void} onData
 * @property {() => void} [onBytes] anything arrived, if only the headers or a keep-alive
 * @property {() => void} [onLive] the state that there was at the start has all been sent
 * @property {(count: number) => void} [onLost] the gateway skipped this many messages here
 * @property {(error: unknown) => void} onEnd
 */

/** @param {string} event @param {Listener} listener */
function dispatch(event, listener) {
  if (event.startsWith("data: ")) {
    listener.onData(JSON.parse(event.slice("data: ".length)));
  } else if (event.startsWith("event: lost\n")) {
    listener.onLost?.(JSON.parse(event.slice(event.indexOf("{"))).lost);
  } else if (event === ": live") {
    listener.onLive?.();
  }
}

/** Not a timer: a hidden tab's timers run once a second. */
function giveWay() {
  return new Promise((resolve) => {
    const {port1, port2} = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}

/** @param {string} path @param {Listener} listener @param {AbortSignal} signal */
async function read(path, listener, signal) {
  const response = await send("GET", path, signal);
  const reader = /** @type {ReadableStream<Uint8Array>} */ (response.body).getReader();
  const decoder = new TextDecoder();
  let rest = "";
  let turnEnds = 0;

  while (!signal.aborted) {
    listener.onBytes?.();
    const {done, value} = await reader.read();
    if (done) return;
    const events = (rest + decoder.decode(value, {stream: true})).split("\n\n");
    rest = events.pop() ?? "";
    for (const event of events) {
      if (performance.now() > turnEnds) {
        await giveWay();
        turnEnds = performance.now() + TURN_MS;
      }
      if (signal.aborted) return;
      dispatch(event, listener);
    }
  }
}

/**
 * @param {string} path
 * @param {Listener} listener
 * @returns {() => void} closes the stream; the listener hears nothing after that
 */
export function openStream(path, listener) {
  const controller = new AbortController();
  /** @param {unknown} error */
  const end = (error) => {
    if (controller.signal.aborted) return;
    controller.abort();
    listener.onEnd(error);
  };
  read(path, listener, controller.signal).then(end, end);
  return () => controller.abort();
}

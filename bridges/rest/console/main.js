// Starts the console, and has the gateway stream what the view in sight needs.
import {connect, follow, plant, setAsleep, watchForSilence} from "./gateway/plant.js";
import {mount, redraw} from "./page/dom.js";
import {describeQuestion} from "./page/question.js";
import {describeShell, locate} from "./shell.js";
import {keepCapturing} from "./views/monitor/monitor.js";
import {recordTrends, trendFilters} from "./views/tags/trends.js";

const TICK_MS = 200;
const REDRAW_MS = 500;
/** A browser has six connections to one host, for all its tabs: a hidden one gives its own back. */
const SLEEP_AFTER_MS = 10000;

let visibleAt = Date.now();

function attend() {
  const {view, bus} = locate();
  const isCapturing = view.name === "monitor";
  const trends = trendFilters();

  watchForSilence();
  if (!document.hidden) visibleAt = Date.now();
  setAsleep(Date.now() - visibleAt > SLEEP_AFTER_MS && !isCapturing && trends.length === 0);
  if (bus) {
    const own = view.topics ? [`${bus.name}/${view.topics}`] : [];
    follow([...own, ...trends.filter((topic) => topic.replace(/[^/]+$/, "+") !== own[0])]);
  }
  keepCapturing(isCapturing ? bus : undefined);
  recordTrends();
}

plant.onNews = recordTrends;
connect();
mount(/** @type {Element} */ (document.getElementById("console")), () => {
  attend();
  return [describeShell(), describeQuestion()];
});
addEventListener("hashchange", redraw);
addEventListener("resize", redraw);
document.addEventListener("visibilitychange", redraw);
setInterval(attend, TICK_MS);
setInterval(redraw, REDRAW_MS);

// Draws a trend with Chart.js, which the build takes from the distribution.
/** @import {Chart, ChartConfiguration} from "chart.js" */
/** @import {Tag} from "../../gateway/payloads.js" */
import {h} from "../../page/dom.js";
import {clockText, valueText} from "../../text/format.js";
import {t} from "../../text/language.js";

/** @typedef {{x: number, y: number}} Point a value holds until the next; NaN is a gap */

const REDRAW_MS = 400;
const TIME_TICKS = 3;

/** @type {Map<HTMLCanvasElement, {chart: Chart<"line">, drawnAt: number}>} */
const plots = new Map();

/** @param {Tag} tag @param {number} spanMs @returns {ChartConfiguration<"line">["options"]} */
function optionsFor(tag, spanMs) {
  const style = getComputedStyle(document.documentElement);
  /** @param {string} name */
  const colour = (name) => style.getPropertyValue(name);
  const grid = {color: colour("--line"), drawBorder: false, drawTicks: false};
  const ticks = {color: colour("--muted"), padding: 6, font: {family: style.fontFamily, size: 11}};
  const now = Date.now();
  const step = spanMs / TIME_TICKS;
  const isBool = tag.type === "bool";

  return {
    animation: false,
    parsing: false,
    locale: "en", // a decimal point, as everywhere else in the console
    maintainAspectRatio: false,
    interaction: {mode: "nearest", axis: "x", intersect: false},
    elements: {
      point: {radius: 0},
      line: {borderColor: colour("--accent"), borderWidth: 2, stepped: true},
    },
    scales: {
      x: {
        type: "linear", min: now - spanMs, max: now, grid,
        ticks: {...ticks, maxRotation: 0, callback: (ms) => clockText(Number(ms))},
        afterBuildTicks(axis) {
          axis.ticks = Array.from({length: TIME_TICKS},
            (_, index) => ({value: (Math.ceil(axis.min / step) + index) * step}));
        },
        afterFit(axis) { // or the plot would change its width as the labels pass by
          axis.paddingLeft = 0;
          axis.paddingRight = 24;
        },
      },
      y: {
        type: "linear", grid, grace: "8%",
        ...isBool && {min: -0.1, max: 1.1, afterBuildTicks(axis) {
          axis.ticks = [{value: 0}, {value: 1}];
        }},
        ticks: {...ticks, maxTicksLimit: 5, format: {useGrouping: false},
          ...isBool && {callback: (value) => valueText(tag, value === 1)}},
      },
    },
    plugins: {
      legend: {display: false},
      tooltip: {displayColors: false, callbacks: {
        title: ([{parsed}]) => clockText(parsed.x),
        label: ({parsed}) => valueText(tag, isBool ? parsed.y === 1 : parsed.y),
      }},
    },
  };
}

/** The points in the span, with the last one drawn on to the present.
 * @param {Point[]} points @param {number} spanMs */
function pointsInSight(points, spanMs) {
  const now = Date.now();
  const start = now - spanMs;
  const inSight = points.filter((_, index) => (points[index + 1]?.x ?? now) > start)
    .map(({x, y}) => ({x: Math.max(x, start), y}));
  return [...inSight, {x: now, y: points.at(-1)?.y ?? NaN}];
}

/** @param {HTMLCanvasElement} canvas */
function createPlot(canvas) {
  for (const [other, {chart}] of plots) {
    if (other.isConnected) continue;
    chart.destroy();
    plots.delete(other);
  }
  /** @type {typeof Chart} */
  const ChartClass = Reflect.get(window, "Chart");
  /** @type {ChartConfiguration<"line">} */
  const configuration = {type: "line", data: {datasets: [{data: []}]},
    options: {maintainAspectRatio: false, animation: false}};
  const plot = {chart: new ChartClass(canvas, configuration), drawnAt: -Infinity};
  plots.set(canvas, plot);
  return plot;
}

/** @param {Tag} tag @param {Point[]} points @param {number} spanMs */
export function describePlot(tag, points, spanMs) {
  /** @param {HTMLCanvasElement} canvas */
  const drawn = (canvas) => {
    const plot = plots.get(canvas) ?? createPlot(canvas);
    if (performance.now() - plot.drawnAt < REDRAW_MS) return;
    plot.drawnAt = performance.now();
    plot.chart.data.datasets[0].data = pointsInSight(points, spanMs);
    plot.chart.options = optionsFor(tag, spanMs) ?? {};
    plot.chart.update();
  };
  return h("div.plot", null,
    h("canvas", {role: "img", "aria-label": t("Trend of {name}", {name: tag.name}), drawn}));
}

// A table of any length, of which only the rows in sight are in the document.
/** @import {Content} from "./dom.js" */
import {h, redraw} from "./dom.js";

const ROW_HEIGHT = matchMedia("(pointer: coarse)").matches ? 42 : 32;
const SPARE_ROWS = 6;

/**
 * @template T
 * @typedef {object} Rows
 * @property {string} label
 * @property {string[]} headings
 * @property {T[]} items
 * @property {(item: T) => {cells: Content[], class?: string}} describe
 * @property {string} empty what to say when there are no items
 * @property {number} [chosen] an index, or -1
 * @property {(item: T) => void} [choose] lets a click and the arrow keys choose a row
 * @property {boolean} [followsEnd] keeps the last row in sight
 * @property {() => void} [onScrollBack] the user scrolls away from the end that is followed
 */

export class LongTable {
  /** @param {string} name its class, which sets the columns */
  constructor(name) {
    this.name = name;
    this.top = 0;
    this.height = 800;
    this.revealed = -1;
    /** @type {HTMLElement | null} */
    this.element = null;
  }

  /** @template T @param {Rows<T>} rows */
  describe(rows) {
    const {items, chosen = -1} = rows;
    const count = Math.ceil(this.height / ROW_HEIGHT) + 2 * SPARE_ROWS;
    const wanted = rows.followsEnd ? Infinity : Math.floor(this.top / ROW_HEIGHT) - SPARE_ROWS;
    const first = Math.max(0, Math.min(wanted, items.length - count));
    const inSight = items.slice(first, first + count);

    return h(`div.long-table.${this.name}`, {
      key: this.name,
      role: rows.choose ? "grid" : "table",
      tabindex: 0,
      "aria-label": rows.label,
      "aria-rowcount": items.length + 1,
      "aria-activedescendant": chosen >= first && chosen < first + count ? this.idOf(chosen) : null,
      style: {"--row": `${ROW_HEIGHT}px`},
      onscroll: () => this.onScroll(rows),
      onkeydown: (/** @type {KeyboardEvent} */ event) => this.onKey(event, rows),
      drawn: (/** @type {HTMLElement} */ element) => this.onDrawn(element, rows),
    },
    h("div.head", {role: "row", "aria-rowindex": 1},
      rows.headings.map((text) => h("div", {role: "columnheader"}, text))),
    h("div.rows", {
      role: "rowgroup",
      style: {height: `${items.length * ROW_HEIGHT}px`, "padding-top": `${first * ROW_HEIGHT}px`},
    }, inSight.map((item, index) => this.describeRow(rows, item, first + index))),
    items.length === 0 && h("p.placeholder", null, rows.empty));
  }

  /** @param {number} index */
  idOf(index) {
    return `${this.name}-${index}`;
  }

  /** @template T @param {Rows<T>} rows @param {T} item @param {number} index */
  describeRow({describe, choose, chosen}, item, index) {
    const row = describe(item);
    return h("div", {
      role: "row",
      id: this.idOf(index),
      class: row.class,
      "aria-rowindex": index + 2,
      "aria-selected": choose && index === chosen,
      onclick: choose && (() => choose(item)),
    }, row.cells.map((cell) => h("div", {role: choose ? "gridcell" : "cell"}, cell)));
  }

  /** @template T @param {Rows<T>} rows */
  onScroll(rows) {
    if (!this.element) return;
    const {scrollTop, scrollHeight, clientHeight} = this.element;
    const leftTheEnd = scrollTop < this.top && scrollHeight - scrollTop - clientHeight > 4;
    if (rows.followsEnd && leftTheEnd) rows.onScrollBack?.();
    this.top = scrollTop;
  }

  /** @template T @param {KeyboardEvent} event @param {Rows<T>} rows */
  onKey(event, {items, choose, chosen = -1}) {
    const page = Math.floor(this.height / ROW_HEIGHT) - 2;
    /** @type {Record<string, number>} */
    const steps = {ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page, Home: -Infinity,
      End: Infinity};
    if (!choose || !steps[event.key] || items.length === 0) return;
    event.preventDefault();
    choose(items[Math.max(0, Math.min(chosen + steps[event.key], items.length - 1))]);
  }

  /** @template T @param {HTMLElement} element @param {Rows<T>} rows */
  onDrawn(element, rows) {
    const {chosen = -1} = rows;
    if (element !== this.element) this.revealed = -1;
    this.element = element;
    this.onScroll(rows); // its event may still be on the way
    if (rows.followsEnd) {
      element.scrollTop = element.scrollHeight;
    } else if (chosen >= 0 && chosen !== this.revealed) {
      const lowest = (chosen + 2) * ROW_HEIGHT - element.clientHeight;
      element.scrollTop = Math.min(Math.max(element.scrollTop, lowest), chosen * ROW_HEIGHT);
    }
    this.revealed = chosen;
    if (element.clientHeight !== this.height || element.scrollTop !== this.top) redraw();
    this.height = element.clientHeight;
    this.top = element.scrollTop;
  }
}

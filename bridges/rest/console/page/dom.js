// Views describe the page with h(), and `mount` keeps the document in step with that description.
// Elements stay while their place, tag and key do, so focus and selection survive live updates.
// Strings only ever become text nodes: nothing in the console parses HTML.

/**
 * Attributes, and: `key`; `on…` handlers, after which the page is drawn again; `style`, an object;
 * `value` and `checked`; `drawn`, which is called with the element after each drawing.
 * @typedef {Record<string, any>} Props
 * @typedef {{tag: string, props: Props, children: Part[]}} Description
 * @typedef {Description | string} Part
 * @typedef {Part | number | boolean | null | undefined} Leaf
 * @typedef {Leaf | Leaf[] | (Leaf | Leaf[])[] | any[][]} Content
 */

const LIVE_REDRAW_MS = 150;

/**
 * @param {string} selector a tag and its classes: "span.badge.good"
 * @param {Props | null} [props]
 * @param {...Content} content null, undefined and booleans show nothing, but keep their place
 * @returns {Description}
 */
export function h(selector, props, ...content) {
  const [tag, ...classes] = selector.split(".");
  if (props?.class) classes.push(props.class);
  return {
    tag,
    props: {...props, class: classes.join(" ") || null},
    children: /** @type {Leaf[]} */ (content.flat(8)).map(toPart),
  };
}

/** @param {Leaf} leaf @returns {Part} */
function toPart(leaf) {
  if (leaf === null || leaf === undefined || typeof leaf === "boolean") return "";
  return typeof leaf === "number" ? String(leaf) : leaf;
}

/** @param {any} element @param {string} name @param {any} value @param {any} old */
function setProp(element, name, value, old) {
  if (name === "value" || name === "checked") {
    if (element[name] !== value) element[name] = value;
  } else if (value === old || name === "key" || name === "drawn") {
    return;
  } else if (name.startsWith("on")) {
    element[name] = value && ((/** @type {Event} */ event) => {
      redraw();
      value(event);
    });
  } else if (name === "style") {
    for (const property of Object.keys({...old, ...value})) {
      element.style.setProperty(property, value?.[property] ?? "");
    }
  } else if (value === null || value === undefined || (value === false && !/^aria-/.test(name))) {
    element.removeAttribute(name);
  } else {
    element.setAttribute(name, value);
  }
}

/** @type {(() => void)[]} */
const afterDrawing = [];

/** @param {Node} parent @param {Part[]} parts @param {Part[]} olds */
function patchChildren(parent, parts, olds) {
  const nodes = [...parent.childNodes];
  parts.forEach((part, index) => {
    const node = patch(nodes[index], part, olds[index]);
    if (!nodes[index]) parent.appendChild(node);
    else if (node !== nodes[index]) nodes[index].replaceWith(node);
  });
  for (const surplus of nodes.slice(parts.length)) surplus.remove();
}

/** @param {Node | undefined} node @param {Part} part @param {Part} [old] @returns {Node} */
function patch(node, part, old) {
  if (typeof part === "string") {
    if (!(node instanceof Text)) return new Text(part);
    if (part !== old) node.data = part;
    return node;
  }
  const stays = node && typeof old === "object" && old.tag === part.tag &&
    old.props.key === part.props.key;
  const element = stays ? node : document.createElement(part.tag);
  const before = stays ? old : {props: /** @type {Props} */ ({}), children: []};

  patchChildren(element, part.children, before.children);
  for (const name of Object.keys({...before.props, ...part.props})) {
    setProp(element, name, part.props[name], before.props[name]);
  }
  if (part.props.drawn) afterDrawing.push(() => part.props.drawn(element));
  return element;
}

let draw = () => {};
let frameRequested = false;
let timer = 0;

/** @param {Element} root @param {() => Content} describe */
export function mount(root, describe) {
  /** @type {Part[]} */
  let shown = [];
  draw = () => {
    const {children} = h("div", null, describe());
    patchChildren(root, children, shown);
    shown = children;
    for (const call of afterDrawing.splice(0)) call();
  };
  draw();
}

/** Draws with the next frame: for what the user did. */
export function redraw() {
  if (frameRequested) return;
  frameRequested = true;
  requestAnimationFrame(() => {
    frameRequested = false;
    draw();
  });
}

/** Draws a little later: for data, which may come thousands of times a second. */
export function redrawSoon() {
  timer ||= setTimeout(() => {
    timer = 0;
    redraw();
  }, LIVE_REDRAW_MS);
}

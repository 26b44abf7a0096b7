// The address names the view, the bus and the chosen item, so that each can be linked to:
// #/tags/process/tank_level.

/** @typedef {{view: string, bus: string, item: string}} Route */

/** @param {string} part */
function decode(part) {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

/** @returns {Route} */
export function currentRoute() {
  const [, view = "", bus = "", item = ""] = location.hash.split("/").map(decode);
  return {view, bus, item};
}

/** @param {...string} parts the view, the bus and the item */
export function linkTo(...parts) {
  return `#/${parts.filter(Boolean).map(encodeURIComponent).join("/")}`;
}

/** Chooses an item without a step in the history. @param {...string} parts */
export function choose(...parts) {
  location.replace(linkTo(...parts));
}

// What the browser remembers. Where storage is forbidden, a value lasts as long as the page.

export class Preference {
  /**
   * @param {string} name
   * @param {"localStorage" | "sessionStorage"} [storage]
   */
  constructor(name, storage = "localStorage") {
    this.key = `ttgate.1.${name}`;
    this.storage = storage;
    this.value = "";
    try {
      this.value = window[storage].getItem(this.key) ?? "";
    } catch {
      // See above.
    }
  }

  /** @param {string} value */
  set(value) {
    this.value = value;
    try {
      window[this.storage].setItem(this.key, value);
    } catch {
      // See above.
    }
  }
}

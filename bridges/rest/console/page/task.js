import {plant} from "../gateway/plant.js";
import {redraw} from "./dom.js";
import {describeFailure} from "./failure.js";

/**
 * A read that the user starts, and its result. The result is dropped when the gateway is lost, so
 * that nothing from before is taken for the present.
 * @template T
 */
export class Task {
  constructor() {
    this.isBusy = false;
    this.epoch = -1;
    /** @type {{result?: T, error?: unknown}} */
    this.ending = {};
  }

  /** Does nothing while the last one runs. @param {() => Promise<T>} work */
  async start(work) {
    if (this.isBusy) return;
    this.isBusy = true;
    this.clear();
    this.epoch = plant.epoch;
    try {
      this.ending = {result: await work()};
    } catch (error) {
      this.ending = {error};
    }
    this.isBusy = false;
    redraw();
  }

  clear() {
    this.ending = {};
  }

  get result() {
    return plant.phase === "live" && plant.epoch === this.epoch ? this.ending.result : undefined;
  }

  describeFailure() {
    return this.ending.error !== undefined && describeFailure(this.ending.error);
  }
}

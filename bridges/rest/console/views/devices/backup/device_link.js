// The requests to one device that a backup and a restore are made of.
/** @import {DeviceState, Written} from "../../../gateway/payloads.js" */
import {Refusal, busPath, call} from "../../../gateway/api.js";
import {PRODUCT, URGENT_START} from "../../../gateway/known_registers.js";
import {plant} from "../../../gateway/plant.js";
import {t} from "../../../text/language.js";
import {addressText} from "../../../text/notation.js";

export const PIECE_SIZE = 8;

/** The work was ended before its next request, which was therefore never sent. */
export class Halt extends Error {}

/** Up to 8 bytes are one piece; more are cut at multiples of 8. Each travels in one frame.
 * @param {number} address @param {number} length */
export function piecesOf(address, length) {
  if (length <= PIECE_SIZE) return [{address, length}];
  const pieces = [];
  for (let at = address, end = address + length; at < end;) {
    const next = Math.min(end, at - at % PIECE_SIZE + PIECE_SIZE);
    pieces.push({address: at, length: next - at});
    at = next;
  }
  return pieces;
}

/** @param {unknown} error */
export function isNoSuchRegister(error) {
  return error instanceof Refusal && error.body.error === "0x06";
}

export class DeviceLink {
  /** @param {string} bus @param {string} device */
  constructor(bus, device) {
    this.bus = bus;
    this.device = device;
    this.epoch = plant.epoch;
    this.isStopped = false;
  }

  /** @param {string} method @param {string} route @param {object} [body] */
  request(method, route, body) {
    if (this.isStopped) throw new Halt(t("You stopped it."));
    if (plant.phase === "lost" || plant.epoch !== this.epoch) {
      throw new Halt(t("The gateway was lost, restarted or reloaded meanwhile."));
    }
    return call(method, `${busPath(this.bus, "devices", this.device)}/${route}`, body);
  }

  /** One piece. @param {number} address @param {number} length @returns {Promise<string>} */
  async read(address, length) {
    const query = `length=${length}&urgent=${address >= URGENT_START}`;
    return (await this.request("GET", `registers/${addressText(address)}?${query}`)).data;
  }

  /** One piece. @param {number} address @param {string} data @returns {Promise<Written>} */
  write(address, data) {
    return this.request("PUT", `registers/${addressText(address)}`,
      {data, urgent: address >= URGENT_START});
  }

  /** null for a device that has no product bytes. */
  async readProduct() {
    try {
      return await this.read(PRODUCT.first, PRODUCT.last - PRODUCT.first + 1);
    } catch (error) {
      if (isNoSuchRegister(error)) return null;
      throw error;
    }
  }

  /** @returns {Promise<DeviceState>} */
  readState() {
    return this.request("GET", "state");
  }

  /** Keeps the safe state. @param {string} state @returns {Promise<DeviceState & Written>} */
  enter(state) {
    return this.request("PUT", "state", {state});
  }
}

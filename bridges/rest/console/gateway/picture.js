// What one stream has told of the plant. A new stream starts a new picture, so nothing of an
// earlier run of the gateway can linger in it.
/** @import {BusStatus, Device, GatewayStatus, Heartbeat} from "./payloads.js" */
/** @import {LayerPayload, Reading} from "./payloads.js" */
import {splitBytes} from "../text/notation.js";

export const LAYER_SIZE = 256;

/**
 * @typedef {object} Byte
 * @property {string} hex
 * @property {boolean} stale
 * @property {number} changedAt by the browser's clock; 0 if it has not changed while watched
 *
 * @typedef {object} Layer
 * @property {LayerPayload} payload
 * @property {Map<number, Byte>} bytes those seen, by address
 * @property {number} activeAt
 *
 * @typedef {object} Bus
 * @property {string} name
 * @property {BusStatus} status
 * @property {Heartbeat | null} heartbeat
 * @property {Map<string, Device>} devices
 * @property {Map<number, Layer>} layers by base address
 * @property {Map<string, Reading>} readings
 */

/** @param {LayerPayload} payload @param {Layer | undefined} old @param {number} now */
function toLayer(payload, old, now) {
  /** @type {Map<number, Byte>} */
  const bytes = new Map();
  for (const block of payload.blocks) {
    splitBytes(block.data).forEach((hex, offset) => {
      const address = Number(block.address) + offset;
      const before = old?.bytes.get(address);
      const changedAt = before?.hex === hex ? before.changedAt : now;
      bytes.set(address, {hex, stale: block.quality !== "good", changedAt});
    });
  }
  return {payload, bytes, activeAt: old?.payload.ts === payload.ts ? old.activeAt : now};
}

/** @template K, V @param {Map<K, V>} map @param {K} key @param {V | null} value */
function setOrDelete(map, key, value) {
  if (value) map.set(key, value);
  else map.delete(key);
}

export class Picture {
  /** @param {string[]} filters */
  constructor(filters) {
    this.filters = filters;
    this.isComplete = false;
    /** @type {GatewayStatus | null} */
    this.gateway = null;
    /** @type {Map<string, Omit<Bus, "status"> & {status: BusStatus | null}>} */
    this.parts = new Map();
  }

  get buses() {
    return /** @type {Bus[]} */ ([...this.parts.values()].filter((bus) => bus.status));
  }

  /** @param {string} name */
  partOf(name) {
    const part = this.parts.get(name) ?? {name, status: null, heartbeat: null, devices: new Map(),
      layers: new Map(), readings: new Map()};
    this.parts.set(name, part);
    return part;
  }

  /** @param {string} topic @param {any} payload null if the topic is gone */
  take(topic, payload) {
    const [name, kind, item, layer] = topic.split("/");
    if (!kind) {
      this.gateway = payload;
      return;
    }
    const bus = this.partOf(name);
    if (kind === "tag") {
      setOrDelete(bus.readings, item, payload);
    } else if (kind === "device") {
      setOrDelete(bus.devices, item, payload);
    } else if (kind === "system") {
      const base = Number(item) + (Number(layer) - 1) * LAYER_SIZE;
      const now = this.isComplete ? Date.now() : 0;
      setOrDelete(bus.layers, base, payload && toLayer(payload, bus.layers.get(base), now));
    } else if (kind === "status" || kind === "heartbeat") {
      bus[kind] = payload;
    }
  }

  /** Without the gateway, no value is fresh and nobody is known to be online. */
  markStale() {
    for (const bus of this.buses) {
      for (const device of bus.devices.values()) device.online = null;
      for (const reading of bus.readings.values()) {
        if (reading.quality === "good") reading.quality = "stale";
      }
      for (const layer of bus.layers.values()) {
        layer.activeAt = 0;
        layer.payload.stale = Object.keys(layer.payload.values);
        for (const byte of layer.bytes.values()) byte.stale = true;
      }
    }
  }
}

// A device played from the book's chapters 4 and 11.
import {hex} from "./wire.mjs";

const STATE = 0xF008;
const READS = [0x09, 0x0E];
const WRITES = [0x08, 0x0D];

export class Device {
  registers = new Map();
  /** address -> the highest value of that byte */
  limits = new Map();
  /** address -> "refuse" or "ignore", for a write that starts there */
  faults = new Map();

  constructor(wire, address, registers = {}) {
    this.wire = wire;
    this.address = address;
    const common = {[STATE]: "3322", 0xF020: "00".repeat(16), 0xFBF0: "A001020304050607"};
    for (const [base, data] of Object.entries({...common, ...registers})) this.store(+base, data);
    wire.players.push((frame) => this.hear(frame));
  }

  store(base, data) {
    Buffer.from(data, "hex").forEach((byte, offset) =>
      this.registers.set(base + offset, Math.min(byte, this.limits.get(base + offset) ?? 255)));
  }

  load(base, length) {
    const bytes = Array.from({length}, (_, offset) => this.registers.get(base + offset));
    return bytes.includes(undefined) ? null : bytes.map((byte) => hex(byte)).join("");
  }

  announce() {
    this.wire.send(STATE, this.address, 0x1E, this.load(STATE, 1));
  }

  refusal({address, code}, length) {
    if (this.load(address, length) === null) return 0x06;
    if (READS.includes(code)) return null;
    const needsConfiguration = address >= 0x8000 && address !== STATE;
    const isRefused = this.faults.get(address) === "refuse" ||
      (needsConfiguration && this.registers.get(STATE) >> 4 !== 2);
    return isRefused ? 0x07 : null;
  }

  hear(frame) {
    const {address, code, data} = frame;
    const groups = Buffer.from(this.load(0xF020, 16), "hex");
    const isRead = READS.includes(code);
    if (![0, this.address, ...groups].includes(frame.device) || address < 0x7000) return;
    if (!isRead && (!WRITES.includes(code) || this.faults.get(address) === "ignore")) return;

    const length = isRead ? parseInt(data, 16) : data.length / 2;
    const error = this.refusal(frame, length);
    if (!isRead && !error) this.store(address, data);
    const answer = error ? {code: address >= 0x8000 ? 0x1F : 0x1A, data: hex(code) + hex(error)}
      : {code: code | 0x10, data: this.load(address, length)};
    this.wire.sendFrames([{...frame, device: this.address, ...answer}]);
  }
}

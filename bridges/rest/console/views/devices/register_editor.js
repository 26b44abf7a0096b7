// Reads and writes any register of one device, as bytes or as a number.
/** @import {Value} from "../../gateway/payloads.js" */
/** @import {Bus} from "../../gateway/picture.js" */
import {busPath, call} from "../../gateway/api.js";
import {sizeOfType} from "../../gateway/catalog.js";
import {DEVICE_SPACE_START, URGENT_START} from "../../gateway/known_registers.js";
import {whyNotAsk, whyNotCommand, whyNotWrite} from "../../gateway/permissions.js";
import {button, code, facts, formRow, labelled, reasonLine, select, textInput}
  from "../../page/controls.js";
import {h} from "../../page/dom.js";
import {ask} from "../../page/question.js";
import {describeStored} from "../../page/stored.js";
import {Task} from "../../page/task.js";
import {timeText} from "../../text/format.js";
import {t} from "../../text/language.js";
import {BadInput, addressText, attempt, parseAddress, parseBytes, parseDecimal, spaced, splitBytes}
  from "../../text/notation.js";

const NUMBER_TYPES = ["u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64", "f32", "f64"];
const MAX_LENGTH = 4096;
const BYTES_PER_LINE = 8;

/** @param {number} address @param {string} data */
function describeDump(address, data) {
  const bytes = splitBytes(data);
  const lines = [];
  for (let at = 0; at < bytes.length; at += BYTES_PER_LINE) {
    const line = bytes.slice(at, at + BYTES_PER_LINE);
    const text = String.fromCharCode(...line.map((byte) => parseInt(byte, 16)));
    lines.push([addressText(address + at), line.join(" ").padEnd(3 * BYTES_PER_LINE - 1),
      text.replace(/[^ -~]/g, "·")].join("   "));
  }
  return h("pre.dump", {tabindex: 0}, lines.join("\n"));
}

export class RegisterEditor {
  /** @param {string} device */
  constructor(device) {
    this.device = device;
    this.fields = {address: "", type: "bytes", length: "8", value: ""};
    /** @type {Task<{address: number, data: string, value?: Value, ts: number}>} */
    this.reading = new Task();
  }

  get isBytes() {
    return this.fields.type === "bytes";
  }

  parseAddress() {
    if (this.fields.address.trim() === "") throw new BadInput(t("Enter an address first."));
    const address = parseAddress(this.fields.address);
    if (address < DEVICE_SPACE_START) {
      throw new BadInput(t("A device's own registers start at 0x7000."));
    }
    return address;
  }

  parseRead() {
    const address = this.parseAddress();
    const length = this.isBytes ? Number(this.fields.length) : sizeOfType(this.fields.type);
    if (this.isBytes && (!/^\d+$/.test(this.fields.length) || length < 1 || length > MAX_LENGTH)) {
      throw new BadInput(t("The length is 1 to {most} bytes.", {most: MAX_LENGTH}));
    }
    return {address, length};
  }

  parseWrite() {
    const address = this.parseAddress();
    const {type} = this.fields;
    const value = this.fields.value.trim();
    if (value === "") throw new BadInput(t("Enter a value first."));
    if (this.isBytes) {
      const data = parseBytes(value);
      return {address, length: data.length / 2, body: {data}, text: spaced(data)};
    }
    parseDecimal(value);
    return {address, length: sizeOfType(type), body: {type, value}, text: `${value} (${type})`};
  }

  /** @param {Bus} bus @param {number} address */
  pathOf(bus, address) {
    return busPath(bus.name, "devices", this.device, "registers", addressText(address));
  }

  /** What was read is offered for editing. @param {Bus} bus */
  read(bus) {
    const {address, length} = this.parseRead();
    const extent = this.isBytes ? `length=${length}` : `type=${this.fields.type}`;
    const {reading} = this;
    reading.start(async () => {
      const reply = await call("GET",
        `${this.pathOf(bus, address)}?${extent}&urgent=${address + length > URGENT_START}`);
      if (reading === this.reading) {
        this.fields.value = this.isBytes ? spaced(reply.data) : String(reply.value ?? "");
      }
      return {...reply, address};
    });
  }

  /** @param {Bus} bus */
  askToWrite(bus) {
    const {address, length, body, text} = this.parseWrite();
    const urgent = address + length > URGENT_START;
    ask({
      title: t("Write to {device} on {bus}?", {device: this.device, bus: bus.name}),
      action: t("Write"),
      body: () => facts(
        [t("Address"), code(addressText(address))],
        [t("Bytes"), length],
        [t("New value"), h("b.mono", null, text)],
        urgent && [t("Priority"), t("urgent")]),
      run: async () => {
        this.reading = new Task();
        const reply = await call("PUT", this.pathOf(bus, address), {...body, urgent});
        return describeStored(reply, code(text),
          code(body.type ? `${reply.value} (${body.type})` : spaced(reply.data)));
      },
    });
  }

  /** Another place is another register: what was read or typed for the last one goes.
   * @param {"address" | "type" | "length"} name */
  moveBy(name) {
    return (/** @type {string} */ text) => {
      Object.assign(this.fields, {[name]: text, value: ""});
      this.reading = new Task();
    };
  }

  /** @param {Bus} bus */
  describe(bus) {
    const {fields, reading: {result}} = this;
    const types = [["bytes", t("bytes")], ...NUMBER_TYPES.map((type) => [type, type])];
    const badRead = attempt(() => this.parseRead()).whyNot;
    const write = attempt(() => this.parseWrite());
    const whyNot = write.value ? whyNotWrite(bus, write.value.address, write.value.length)
      : whyNotCommand(bus) ?? write.whyNot;

    return [
      formRow(
        labelled(t("Address"), textInput(fields.address, this.moveBy("address"),
          {class: "mono", placeholder: "0x8100", size: 8})),
        labelled(t("Type"), select(fields.type, types, this.moveBy("type"), {name: "type"})),
        this.isBytes && labelled(t("Length"), textInput(fields.length, this.moveBy("length"),
          {size: 5, inputmode: "numeric"})),
        button(t("Read"), () => this.read(bus),
          {type: "submit", whyNot: whyNotAsk(bus) ?? badRead})),
      reasonLine(whyNotAsk(bus) ?? (fields.address === "" ? null : badRead)),
      h("div.stack", {role: "status"}, this.reading.describeFailure(), result && [
        describeDump(result.address, result.data),
        h("p.muted", null, "value" in result && h("b", null, `${result.value ?? "NaN"} · `),
          t("read at {time}", {time: timeText(result.ts)})),
      ]),
      formRow(
        textInput(fields.value, (text) => {
          fields.value = text;
        }, {class: "mono grow", "aria-label": t("New value"), placeholder: t("New value")}),
        button(t("Write…"), () => this.askToWrite(bus), {type: "submit", whyNot})),
      reasonLine(fields.value === "" ? whyNotCommand(bus) : whyNot),
    ];
  }
}

// Which frames the monitor shows.
/** @import {Frame} from "../../gateway/payloads.js" */
/** @import {Entry} from "./capture.js" */
/** @import {Range} from "../../text/notation.js" */
import {checkbox, labelled, select, textInput} from "../../page/controls.js";
import {t} from "../../text/language.js";
import {attempt, parseRanges} from "../../text/notation.js";

/** @param {Range[]} ranges none means all @param {string | undefined} field */
function isIn(ranges, field) {
  return ranges.length === 0 ||
    ranges.some(({first, last}) => first <= Number(field) && Number(field) <= last);
}

/** @param {Frame} frame */
export function isError(frame) {
  return frame.error !== undefined || frame.kind === "bus_error" ||
    (frame.address === "0xF118" && frame.function === "0x1E");
}

/** @type {Record<string, (frame: Frame) => boolean>} */
const KINDS = {
  all: () => true,
  errors: isError,
  own: (frame) => frame.origin === "gateway",
  undecoded: (frame) => !["message", "heartbeat", "sync"].includes(frame.kind),
};

export class FrameFilter {
  constructor() {
    this.fields = {devices: "", addresses: "", functions: "", text: ""};
    this.kind = "all";
    this.hidesHeartbeats = false;
    /** @type {string | null} */
    this.whyNot = null;
    /** @type {(frame: Frame) => boolean} */
    this.accepts = KINDS.all;
    /** @type {{source: Entry[] | null, examined: number, passed: Entry[]}} */
    this.memo = {source: null, examined: 0, passed: []};
  }

  /** A filter that cannot be read lets nothing through, and says why. */
  compile() {
    const {fields} = this;
    const text = fields.text.replace(/\s/g, "").toUpperCase();
    const {value: ranges, whyNot} = attempt(() => [parseRanges(fields.devices, 0x7F),
      parseRanges(fields.addresses), parseRanges(fields.functions, 0x1F)]);
    this.whyNot = whyNot;
    this.memo.source = null;
    this.accepts = (frame) => ranges !== null && isIn(ranges[0], frame.device) &&
      isIn(ranges[1], frame.address) && isIn(ranges[2], frame.function) &&
      frame.frame.includes(text) && KINDS[this.kind](frame) &&
      !(this.hidesHeartbeats && (frame.kind === "heartbeat" || frame.kind === "sync"));
  }

  /** Examines only what is new since the last call. Gaps always pass. @param {Entry[]} entries */
  apply(entries) {
    if (this.memo.source !== entries) this.memo = {source: entries, examined: 0, passed: []};
    const {memo} = this;
    for (; memo.examined < entries.length; memo.examined++) {
      const entry = entries[memo.examined];
      if ("skipped" in entry || this.accepts(entry)) memo.passed.push(entry);
    }
    return memo.passed;
  }

  describe() {
    /** @param {string} label @param {keyof FrameFilter["fields"]} name @param {string} example */
    const field = (label, name, example) => labelled(label, textInput(this.fields[name], (text) => {
      this.fields[name] = text;
      this.compile();
    }, {placeholder: example, class: "mono", size: Math.max(10, example.length)}));
    const kinds = [["all", t("All frames")], ["errors", t("Errors")],
      ["own", t("Sent by the gateway")], ["undecoded", t("Not understood")]];
    return [
      field(t("Device"), "devices", "0x35, 0x41"),
      field(t("Address"), "addresses", "0x7000-0x7FFF"),
      field(t("Function"), "functions", "0x19"),
      field(t("Frame contains"), "text", "CF1#11"),
      labelled(t("Kind"), select(this.kind, kinds, (kind) => {
        this.kind = kind;
        this.compile();
      })),
      checkbox(t("Hide heartbeats"), this.hidesHeartbeats, (checked) => {
        this.hidesHeartbeats = checked;
        this.compile();
      }),
    ];
  }
}

// The controls for one device's backup and restore.
/** @import {Bus} from "../../../gateway/picture.js" */
/** @import {Content} from "../../../page/dom.js" */
/** @import {OnProgress} from "./restore.js" */
import {whyNotAsk} from "../../../gateway/permissions.js";
import {button, checkbox, formRow, note, reasonLine, textInput} from "../../../page/controls.js";
import {h, redrawSoon} from "../../../page/dom.js";
import {download} from "../../../page/download.js";
import {Task} from "../../../page/task.js";
import {fileTimeText, timeText} from "../../../text/format.js";
import {t} from "../../../text/language.js";
import {addressText, attempt} from "../../../text/notation.js";
import {DeviceLink} from "./device_link.js";
import {formatBackup, readBackup} from "./file.js";
import {compare} from "./restore.js";
import {askToRestore, describeOtherProduct} from "./restore_question.js";
import {chooseRanges, takeBackup} from "./take.js";

export class BackupPanel {
  /** @param {string} device */
  constructor(device) {
    this.device = device;
    this.ranges = "";
    this.options = {addsUsual: true, skipsMissing: false};
    /** @type {Task<() => Content>} */
    this.task = new Task();
    /** @type {DeviceLink | null} */
    this.link = null;
    this.address = 0;
  }

  cancel() {
    if (this.link) this.link.isStopped = true;
  }

  /**
   * @param {Bus} bus
   * @param {(link: DeviceLink, onProgress: OnProgress) => Promise<() => Content>} work
   */
  start(bus, work) {
    this.task.start(() => {
      this.link = new DeviceLink(bus.name, this.device);
      return work(this.link, (address) => {
        this.address = address;
        redrawSoon();
      });
    });
  }

  /** @param {Bus} bus */
  backUp(bus) {
    this.start(bus, async (link, onProgress) => {
      const backup = await takeBackup(link, chooseRanges(this.ranges, this.options), onProgress);
      const name = `${bus.name}_${this.device}_${fileTimeText()}.json`;
      const count = backup.registers.reduce((sum, {data}) => sum + data.length / 2, 0);
      download(name, formatBackup(backup));
      return () => note("good", t("{name} holds {count} bytes.", {name, count}));
    });
  }

  /** @param {Bus} bus @param {HTMLInputElement} input */
  compareWith(bus, input) {
    const file = input.files?.[0];
    input.value = ""; // so that the same file can be chosen again
    if (!file) return;
    this.start(bus, async (link, onProgress) => {
      const backup = await readBackup(file);
      const comparison = await compare(link, backup, onProgress);
      const time = timeText(Date.now());
      if (comparison.writes.length > 0) {
        askToRestore(bus, this.device, backup, comparison);
        return () => null;
      }
      return () => [describeOtherProduct(backup, comparison),
        note("good", t("At {time}, every register was as in {name}.", {time, name: file.name}))];
    });
  }

  /** @param {string} label @param {keyof BackupPanel["options"]} name */
  option(label, name) {
    return checkbox(label, this.options[name], (checked) => {
      this.options[name] = checked;
    });
  }

  /** @param {Bus} bus */
  describe(bus) {
    const {task} = this;
    const whyNot = whyNotAsk(bus) ?? (task.isBusy ? t("Working…") : null);
    const badRanges = attempt(() => chooseRanges(this.ranges, this.options)).whyNot;

    return [
      formRow(
        textInput(this.ranges, (text) => {
          this.ranges = text;
        }, {class: "mono grow", "aria-label": t("Ranges"),
          placeholder: t("Ranges: 0x8100-0x811F 0x8200+4")}),
        button(t("Back up"), () => this.backUp(bus),
          {type: "submit", whyNot: whyNot ?? badRanges})),
      reasonLine(whyNotAsk(bus) ?? (this.ranges === "" ? null : badRanges)),
      h("div.row", null,
        this.option(t("With the groups and the state after reset"), "addsUsual"),
        this.option(t("Skip missing registers"), "skipsMissing")),
      h("div.row", null,
        button(t("Compare and restore…"), () => document.getElementById("backup-file")?.click(),
          {whyNot}),
        h("span.muted", null, t("It shows the differences before it writes.")),
        h("input", {id: "backup-file", type: "file", accept: ".json", hidden: "",
          onchange: (/** @type {any} */ event) => this.compareWith(bus, event.target)})),
      task.isBusy && h("div.row", null,
        h("span.grow", null, t("At {address}…", {address: addressText(this.address)})),
        button(t("Stop"), () => this.cancel())),
      h("div.stack", {role: "status"}, task.describeFailure(), task.result?.()),
    ];
  }
}

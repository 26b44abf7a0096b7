// Compares a device with a backup, and restores it by the rules of docs/backup.md.
/** @import {DeviceState} from "../../../gateway/payloads.js" */
/** @import {DeviceLink} from "./device_link.js" */
/** @import {Backup} from "./file.js" */
import {Refusal} from "../../../gateway/api.js";
import {STATE_AFTER_RESET} from "../../../gateway/known_registers.js";
import {failureText} from "../../../page/failure.js";
import {t} from "../../../text/language.js";
import {addressText, spaced, splitBytes} from "../../../text/notation.js";
import {Halt, isNoSuchRegister, piecesOf} from "./device_link.js";

/**
 * @typedef {{address: number, data: string}} Piece
 * @typedef {"pending" | "written" | "clamped" | "failed" | "unknown"} Result
 * @typedef {Piece & {before: string, result: Result, stored?: string}} Write
 * @typedef {{product: string | null, writes: Write[]}} Comparison
 * @typedef {(address: number) => void} OnProgress
 *
 * @typedef {object} Report
 * @property {Write[]} writes
 * @property {DeviceState | "untouched" | "unknown"} state what the device was left in
 * @property {unknown} [error] what ended it early
 */

/** @param {Piece} piece */
function isStateAfterReset({address}) {
  return address === STATE_AFTER_RESET.first;
}

/** The state after reset is a piece of its own, and the last. As 0xF008 is never in a backup,
 * it can only be at the start of a piece. @param {Backup} backup @returns {Piece[]} */
function piecesIn({registers}) {
  const pieces = registers.flatMap(({address: base, data}) => piecesOf(base, data.length / 2)
    .map(({address, length}) =>
      ({address, data: data.slice(2 * (address - base), 2 * (address - base + length))})))
    .flatMap((piece) => (isStateAfterReset(piece) && piece.data.length > 2
      ? [{...piece, data: piece.data.slice(0, 2)},
        {address: piece.address + 1, data: piece.data.slice(2)}]
      : [piece]));
  return pieces.sort((a, b) => Number(isStateAfterReset(a)) - Number(isStateAfterReset(b)));
}

/** From each piece's first differing byte to its last.
 * @param {DeviceLink} link @param {Piece[]} pieces @param {OnProgress} onProgress */
async function findWrites(link, pieces, onProgress) {
  /** @type {Write[]} */
  const writes = [];
  for (const {address, data} of pieces) {
    onProgress(address);
    const held = await link.read(address, data.length / 2);
    const heldBytes = splitBytes(held);
    const differs = splitBytes(data).map((byte, index) => byte !== heldBytes[index]);
    const [first, end] = [differs.indexOf(true), differs.lastIndexOf(true) + 1];
    if (first < 0) continue;
    writes.push({address: address + first, data: data.slice(2 * first, 2 * end),
      before: held.slice(2 * first, 2 * end), result: "pending"});
  }
  return writes;
}

/** It only reads. @param {DeviceLink} link @param {Backup} backup @param {OnProgress} onProgress
 * @returns {Promise<Comparison>} */
export async function compare(link, backup, onProgress) {
  const product = await link.readProduct();
  try {
    return {product, writes: await findWrites(link, piecesIn(backup), onProgress)};
  } catch (error) {
    if (product === backup.product || !isNoSuchRegister(error)) throw error;
    throw new Halt(`${t("The backup is of another product.")} ${failureText(error)}`);
  }
}

/** Whether a write that ended in this error certainly changed nothing. @param {unknown} error */
function changedNothing(error) {
  return error instanceof Halt ||
    (error instanceof Refusal && (error.wroteNothing || error.code === "device_error"));
}

/** @param {DeviceLink} link @param {Report} report @param {string} state */
async function enter(link, report, state) {
  try {
    const reply = await link.enter(state);
    report.state = reply.confirmed ? reply : "unknown";
    if (reply.state !== state) throw new Halt(t("The device went into another state than asked."));
  } catch (error) {
    if (!changedNothing(error)) report.state = "unknown";
    throw error;
  }
}

/** @param {DeviceLink} link @param {Write} write */
async function carryOut(link, write) {
  try {
    const reply = await link.write(write.address, write.data);
    write.result = reply.data === write.data ? "written" : "clamped";
    write.stored = reply.data;
  } catch (error) {
    write.result = error instanceof Halt ? "pending" : changedNothing(error) ? "failed" : "unknown";
    throw error;
  }
  if (write.result === "clamped") {
    throw new Halt(t("The device stored something other than was asked."));
  }
}

/** @param {DeviceLink} link @param {Piece[]} pieces @param {OnProgress} onProgress */
async function verify(link, pieces, onProgress) {
  const [wrong] = await findWrites(link, pieces, onProgress);
  if (wrong) {
    throw new Halt(t("{address} reads back as {found}, not {wanted}.", {
      address: addressText(wrong.address), found: spaced(wrong.before), wanted: spaced(wrong.data),
    }));
  }
}

/**
 * Makes exactly the writes that the user agreed to, or none. The first failure ends it; nothing is
 * repeated or undone. It never throws: the report tells.
 * @param {DeviceLink} link
 * @param {Backup} backup
 * @param {Comparison} agreed
 * @param {{resumes: boolean, onProgress: OnProgress}} options
 */
export async function restore(link, backup, agreed, {resumes, onProgress}) {
  /** @type {Report} */
  const report = {writes: structuredClone(agreed.writes), state: "untouched"};
  try {
    if (JSON.stringify(await compare(link, backup, onProgress)) !== JSON.stringify(agreed)) {
      throw new Halt(t("The device has changed since it was compared. Start again."));
    }
    const found = await link.readState();
    if (!found.state || found.state === "reset") {
      throw new Halt(t("Its state is not known. Put it in the configuration state first."));
    }
    if (found.state === "configuration") report.state = found;
    else await enter(link, report, "configuration");

    // The state after reset goes last, so that a half-restored device does not start by itself.
    for (const isLast of [false, true]) {
      /** @param {Piece} piece */
      const isDue = (piece) => isStateAfterReset(piece) === isLast;
      for (const write of report.writes.filter(isDue)) {
        onProgress(write.address);
        await carryOut(link, write);
      }
      await verify(link, piecesIn(backup).filter(isDue), onProgress);
    }
    if (resumes) {
      await enter(link, report, found.state === "configuration" ? "running" : found.state);
    }
  } catch (error) {
    report.error = error;
  }
  return report;
}

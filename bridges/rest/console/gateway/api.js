// Requests to the public API. Nothing here is ever retried: a second write is a second action.
import {Preference} from "../page/preferences.js";
import {t} from "../text/language.js";

const API = new URL("../../api/v1/", import.meta.url);
const PATIENCE_MS = 120000;

/** It lasts as long as the tab. */
export const token = new Preference("token", "sessionStorage");

/** A reply that is no success. */
export class Refusal extends Error {
  /** @param {number} status @param {any} body a problem, unless a proxy answered */
  constructor(status, body) {
    super(body.detail ?? `HTTP ${status}`);
    this.status = status;
    this.body = body;
    /** @type {string} */
    this.code = body.code ?? "";
  }

  /** Only the gateway's own word counts: a proxy's 503 may come after the write. */
  get wroteNothing() {
    return this.code !== "" && (this.status < 500 || this.status === 503) && !this.body.written;
  }
}

/** @param {...string} parts a bus, and what is under it */
export function busPath(...parts) {
  return `buses/${parts.map(encodeURIComponent).join("/")}`;
}

/**
 * @param {string} method
 * @param {string} path
 * @param {AbortSignal} signal
 * @param {object} [body]
 */
export async function send(method, path, signal, body) {
  const headers = new Headers(method === "GET" ? {} : {"Content-Type": "application/json"});
  if (token.value) headers.set("Authorization", `Bearer ${token.value}`);
  const response = await fetch(new URL(path, API),
    {method, headers, signal, body: JSON.stringify(body), cache: "no-store", redirect: "error"});
  if (!response.ok) {
    throw new Refusal(response.status, await response.json().catch(() => null) ?? {});
  }
  return response;
}

/** @type {Set<AbortController>} */
const underWay = new Set();

/**
 * Throws a Refusal, or a plain Error if there was no reply.
 * @param {string} method
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<any>}
 */
export async function call(method, path, body, patienceMs = PATIENCE_MS) {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(), patienceMs);
  underWay.add(controller);
  try {
    const text = await (await send(method, path, controller.signal, body)).text();
    return text ? JSON.parse(text) : {};
  } catch (error) {
    throw error instanceof Refusal ? error : new Error(t("The gateway did not answer."));
  } finally {
    clearTimeout(timer);
    underWay.delete(controller);
  }
}

/** For when the gateway is lost: no request is to wait in the browser for its return. */
export function abandonCalls() {
  for (const controller of underWay) controller.abort();
}

// The program under test, as a process.
import assert from "node:assert/strict";
import {execFile, spawn} from "node:child_process";
import {once} from "node:events";
import {mkdtempSync, rmSync, writeFileSync} from "node:fs";
import {tmpdir} from "node:os";
import {join} from "node:path";
import {fileURLToPath} from "node:url";
import {promisify} from "node:util";
import {freePort} from "./ports.mjs";
import {PATIENCE_MS, waitUntil} from "./waiting.mjs";

export const ROOT = fileURLToPath(new URL("../../../", import.meta.url));
const TTGATE = process.env.TTGATE ?? join(ROOT, "build/sanitize/ttgate");

/** Runs a subcommand to its end, and fails unless its status is 0. */
export async function ttgate(...args) {
  return (await promisify(execFile)(TTGATE, args)).stdout;
}

export class Gateway {
  /** Without a configuration, it is `ttgate demo`. */
  static async create(config) {
    const gateway = new Gateway();
    gateway.config = config;
    gateway.listen = `127.0.0.1:${await freePort()}`;
    gateway.url = `http://${gateway.listen}`;
    gateway.folder = mkdtempSync(join(tmpdir(), "ttgate-browser-"));
    return gateway;
  }

  /** Writes a file beside the configuration, and returns its path. */
  write(name, content) {
    writeFileSync(join(this.folder, name), content);
    return join(this.folder, name);
  }

  writeConfig() {
    const http = {listen: this.listen, ...this.config.http};
    return this.write("ttgate.yaml", JSON.stringify({id: "test", ...this.config, http}));
  }

  async start() {
    const args = this.config ? ["run", "-c", this.writeConfig()] : ["demo", "--http", this.listen];
    await this.ended;
    this.log = "";
    this.process = spawn(TTGATE, args, {stdio: ["ignore", "ignore", "pipe"]});
    this.process.stderr.on("data", (text) => {
      this.log += text;
    });
    this.ended = once(this.process, "close");
    await waitUntil(() => {
      assert.equal(this.process.exitCode, null, `the gateway ended:\n${this.log}`);
      return /ttgate \S+ is running/.test(this.log);
    }, "the gateway to run");
  }

  reload() {
    this.writeConfig();
    this.process.kill("SIGHUP");
  }

  /** The JSON of a route under /api/v1/. */
  async call(path, method = "GET", body = undefined) {
    const reply = await fetch(`${this.url}/api/v1/${path}`,
      {method, body: JSON.stringify(body), headers: {"Content-Type": "application/json"}});
    assert.ok(reply.ok, `${method} ${path}: ${reply.status}`);
    return reply.json();
  }

  /** SIGTERM must end it with status 0, which under the sanitizers also means no leak. */
  async stop(signal = "SIGTERM") {
    const {process} = this;
    if (!process) return;
    this.process = null;
    // In this order: a later SIGCONT can undo the leak check's own stop, which then waits for ever.
    process.kill("SIGCONT");
    process.kill(signal);
    const deadline = setTimeout(() => process.kill("SIGKILL"), PATIENCE_MS);
    const [status] = await this.ended;
    clearTimeout(deadline);
    if (signal === "SIGTERM") assert.equal(status, 0, this.log);
  }

  async close() {
    await this.stop();
    rmSync(this.folder, {recursive: true});
  }
}

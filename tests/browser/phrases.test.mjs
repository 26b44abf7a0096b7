// The type check sees to it that each phrase has a translation; this, that they agree.
import assert from "node:assert/strict";
import {readFileSync, readdirSync} from "node:fs";
import {join} from "node:path";
import {test} from "node:test";
import {ROOT} from "./rig/gateway.mjs";

const CONSOLE = join(ROOT, "bridges/rest/console");
const read = (name) => readFileSync(join(CONSOLE, name), "utf8");
const load = (name) => import(`data:text/javascript,${encodeURIComponent(read(name))}`);
const {phrases} = await load("text/chinese.js");
const {terms} = await load("text/terms.js");

test("a translation has the values of its phrase", () => {
  const namesIn = (text) => [...text.matchAll(/\{\w+\}/g)].map(String).sort();
  for (const [english, chinese] of Object.entries(phrases)) {
    assert.deepEqual(namesIn(chinese), namesIn(english), english);
  }
});

test("every translation is used", () => {
  const source = readdirSync(CONSOLE, {recursive: true})
    .filter((name) => name.endsWith(".js") && name !== "text/chinese.js").map(read).join("");
  assert.deepEqual(Object.keys(phrases).filter((phrase) => !source.includes(`"${phrase}"`)), []);
});

test("every function and error number that the gateway names has a translation", () => {
  const source = readFileSync(join(ROOT, "protocol/wire/function.c"), "utf8");
  const names = [...source.matchAll(/(?:=|return) "([a-z ]+)"/g)].map((match) => match[1]);
  assert.ok(names.length >= 22);
  assert.deepEqual(names.filter((name) => !terms.has(name)), []);
});

test("every fault that the manual lists is put in words", () => {
  const [table] = /^\| `fault` .*?\n\n/ms.exec(readFileSync(join(ROOT, "docs/buses.md"), "utf8"));
  const faults = table.split("\n").slice(1)
    .flatMap((line) => line.split("|")[1]?.match(/(?<=`)\w+(?=`)/g) ?? []);
  const source = read("views/overview/faults.js");
  assert.ok(faults.length >= 15);
  assert.deepEqual(faults.filter((fault) => !source.includes(` ${fault}: t(`)), []);
});

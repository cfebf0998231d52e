// The engine in WebAssembly, beside the native one. `make test-playground` makes both files that this reads.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Engine } from "../page/engine.js";

const read = (name) => readFileSync(new URL(`../../../target/${name}`, import.meta.url), "utf8");
const [, base64] = read("playground.html").match(/<script id="wasm".*?>(.*?)</);
const engine = new Engine(new WebAssembly.Module(Buffer.from(base64, "base64")));

function endOf(script) {
  const { link } = engine.ask({ action: { load: script } });
  return engine.ask({ link, action: { go: { operation: 9999, step: 9999 } } });
}

function described({ id, keys, previous = null, next = null, children }) {
  return { id, keys: keys.map((key) => key.label), links: [previous, next], children: children.map(described) };
}

test("seeded scripts give the native engine's tree, page for page", () => {
  const cases = JSON.parse(read("native-trees.json"));
  assert.ok(cases.filter(({ tree }) => tree.children[0]?.children.length).length > 10, "many trees have three levels");
  for (const { script, tree } of cases) assert.deepEqual(endOf(script).tree.roots.map(described), [tree], script);
});

test("every replay gives the same bytes, checksums and ids included", () => {
  const { link } = endOf("insert 1..9\ncommit\ncheckpoint\ncrash");
  const header = () => engine.ask({ link, action: "show", shown: "header" }).bytes;
  assert.deepEqual(header(), header());
});

test("the largest scripts play to their end", () => {
  assert.equal(endOf("node-keys 2\nframes 3\ninsert 1..498\ncommit\nscan").sentence.includes("498 keys"), true);
  const crashes = Array.from({ length: 166 }, (_, key) => `insert ${key}\ncommit\ncrash at 4 torn\n`);
  assert.match(endOf(crashes.join("")).sentence, /Recovery is done/);
});

test("the deepest tree that may be pasted does not overflow the stack", () => {
  const json = `${"{\"keys\":[],\"children\":[".repeat(62)}{"keys":[]}${"]}".repeat(62)}`;
  assert.match(engine.ask({ action: { check: { json, nodeKeys: "" } } }).verdict, /^The tree/);
});

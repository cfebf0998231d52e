// Pages that the command writes. PAGEWOOD names the command, and INDEX_FILES the folder that page.rs fills.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after } from "node:test";

const PAGEWOOD = resolve(process.env.PAGEWOOD ?? "target/debug/pagewood");
const INDEX_FILES = resolve(process.env.INDEX_FILES ?? "target/tmp/browser");

const scratch = mkdtempSync(join(tmpdir(), "pagewood-"));
after(() => rmSync(scratch, { recursive: true }));

export function indexFile(name) {
  return join(INDEX_FILES, name);
}

export function sequence(len, value = (nth) => nth) {
  return Array.from({ length: len }, (_, nth) => value(nth));
}

/** The page of an index on the column `k`, after these commands. */
export function tablePage(keys, ...commands) {
  return csvPage(["k", ...keys], "k", commands);
}

export function csvPage(lines, columns, commands) {
  const folder = mkdtempSync(join(scratch, "table-"));
  writeFileSync(join(folder, "t.csv"), `${lines.join("\n")}\n`);
  for (const command of ["import db t.csv", ...commands]) run(folder, command.split(" "));
  return new TreePage(folder, ["db", "t", columns]);
}

export function filePage(...args) {
  return new TreePage(mkdtempSync(join(scratch, "file-")), args);
}

export function printedPage(tree) {
  const folder = mkdtempSync(join(scratch, "printed-"));
  writeFileSync(join(folder, "tree.json"), JSON.stringify(tree));
  return new TreePage(folder, ["--from-json", "tree.json"]);
}

function run(cwd, args) {
  return execFileSync(PAGEWOOD, args, { cwd, encoding: "utf8", stdio: "pipe", maxBuffer: Infinity });
}

/** A page's file, and its nodes. Tests find keys among these by looking at every one, and so not as the page does. */
class TreePage {
  constructor(folder, args) {
    Object.assign(this, { folder, args, path: join(mkdtempSync(join(folder, "page-")), "tree.html") });
    writeFileSync(this.path, run(folder, ["tree", ...args, "--format", "html"]));
    const [, json] = readFileSync(this.path, "utf8").match(/type="application\/json">(.*?)<\/script/);
    this.levels = JSON.parse(json).levels.map(({ nodes }) => nodes.map(([id, len, , , , , keys, childCount]) => (
      { id, len, childCount, labels: keys.map(([label]) => label), rids: keys.map(([, rid]) => rid) }
    )));
    this.levels.slice(1).forEach((level, above) => {
      const parents = this.levels[above].flatMap((parent) => Array(parent.childCount).fill(parent));
      level.forEach((node, nth) => (node.parent = parents[nth]));
    });
    this.leaves = this.levels.at(-1);
  }

  /** The page of the same index once some rows are gone. */
  without(condition) {
    run(this.folder, ["delete", "db", "t", "--where", condition]);
    return new TreePage(this.folder, this.args);
  }

  leavesWith(label) {
    return this.leaves.filter(({ labels }) => labels.includes(label));
  }

  /** The ids from the root down to a node. */
  pathTo(node) {
    return node ? [...this.pathTo(node.parent), node.id] : [];
  }
}

/** A name of 4 to 30 letters, as towns have. The names ascend with `n`. */
export function name(n) {
  const start = Array.from(n.toString(26).padStart(4, "0"), (digit) => String.fromCharCode(97 + parseInt(digit, 26))).join("");
  return start + " Wells upon the Marshwater".slice(0, (n * 7) % 27).trimEnd();
}

/** Trees that several files of tests use. */
export const textbook = tablePage(sequence(20, (nth) => 5 * nth + 5), "index db t k --node-keys 4");
export const names = tablePage(sequence(12_000, name), "index db t k");
export const numbers = tablePage(sequence(200), "index db t k --node-keys 4");

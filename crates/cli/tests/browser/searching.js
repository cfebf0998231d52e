// Typing a key lights the leaves that hold it, and the path to the first.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { browserTest, DESKTOP, PHONE } from "./harness.js";
import { csvPage, filePage, indexFile, sequence, tablePage, textbook } from "./trees.js";

/** Asserts how the status begins, and that these leaves are lit with the path to the first, and nothing else. */
async function assertFinds(tab, tree, typed, leaves, says) {
  await tab.fill("#key", typed);
  await assertSays(tab, says);
  const expected = [...tree.pathTo(leaves[0].parent), ...leaves.map(({ id }) => id)];
  assert.deepEqual(new Set(await tab.ids(".node.lit")), new Set(expected), typed);
  assert(await tab.isInSight(".node.leaf.lit"), typed);
}

async function assertSays(tab, start) {
  const [status] = await tab.texts("#status");
  assert.equal(status.slice(0, start.length), start);
}

/** Each key is there once, and is typed as it is shown or as the first of a pair. */
async function assertFindsEach(tab, tree, keys) {
  await tab.open(tree.path);
  for (const [typed, label = typed] of keys.map((key) => [key].flat())) {
    const leaves = tree.leavesWith(label);
    await assertFinds(tab, tree, typed, leaves, `Found 1 entry in page ${leaves[0].id}.`);
    assert.deepEqual(await tab.texts(".hit span"), [label]);
  }
}

const fives = sequence(20, (nth) => String(5 * nth + 5));
browserTest("every key of a textbook tree lights its path", [DESKTOP, PHONE], async (tab) => {
  await assertFindsEach(tab, textbook, fives);
  assert.equal((await tab.texts(".links .child.lit")).length, 2);
  await assertFinds(tab, textbook, "47", textbook.leavesWith("45"), "Not found");
  assert.deepEqual(await tab.texts(".place + .key span"), ["50"]);
  await tab.shot("missing");

  await tab.click("[name=whole]");
  assert.equal((await tab.ids(".node")).length, textbook.levels.flat().length);
  assert.equal((await tab.texts(".links .child")).length, textbook.levels.flat().length - 1);
  assert.equal((await tab.texts(".links .next")).length, textbook.leaves.length - 1);

  await tab.fill("#key", "five");
  await assertSays(tab, "A key of this index is a whole number");
  assert.deepEqual(await tab.texts(".lit"), []);
});

const large = [-(2n ** 63n), 1n - 2n ** 63n, -10, -9, 2n ** 53n, 2n ** 53n + 1n, 2n ** 63n - 2n, 2n ** 63n - 1n].map(String);
const integers = tablePage(large, "index db t k --node-keys 2");
browserTest("integers are exact past what a double holds", [DESKTOP], (tab) => assertFindsEach(tab, integers, large));

const [f64, f32] = [filePage(indexFile("f64")), filePage(indexFile("f32"))];
browserTest("reals are ordered by value, with NaN last", [DESKTOP], async (tab) => {
  const shown = f64.leaves.flatMap((leaf) => leaf.labels);
  const typed = ["-inf", "-2.50", "-5e-324", "-0", "9", "10", "1e300", "inf", "nan"];
  await tab.open(f64.path);
  for (const [nth, text] of typed.entries()) {
    await tab.fill("#key", text);
    assert.deepEqual(await tab.ids(".node.leaf.lit"), [f64.leavesWith(shown[nth])[0].id]);
    assert.deepEqual(await tab.texts(".hit span"), [shown[nth]]);
  }
  await assertFindsEach(tab, f32, [["0.200000003", "0.2"]]);
});

const days = ["0001-01-01", "1969-12-31", "1970-01-02", "2024-02-29"];
const dates = tablePage(days, "index db t k --node-keys 2");
browserTest("dates are typed as dates", [DESKTOP], async (tab) => {
  await assertFindsEach(tab, dates, days);
  await tab.fill("#key", "2023-02-29");
  await assertSays(tab, "A key of this index is a date");
});

const awkward = filePage(indexFile("awkward"));
browserTest("any bytes stay text, and are found by their label", [DESKTOP], async (tab) => {
  await assertFindsEach(tab, awkward, JSON.parse(readFileSync(indexFile("awkward.json"))));
  await tab.open(awkward.path, "#find=%3Cimg+src%3Dx%3E&%E0%A4%A");
  assert.deepEqual(await tab.texts(".hit span"), ["<img src=x>"]);
  assert.equal((await tab.texts("script, img")).length, 2);
});

const duplicates = tablePage([1, 2, 2, 2, 2, 2, 2, 2, 2, 3, 4, 4, 4, 5], "index db t k --node-keys 4");
browserTest("duplicates light all their leaves", [DESKTOP], async (tab) => {
  await tab.open(duplicates.path);
  for (const [key, count] of [["1", 1], ["2", 8], ["3", 1], ["4", 3]]) {
    await assertFinds(tab, duplicates, key, duplicates.leavesWith(key), `Found ${count} entr`);
    assert.equal((await tab.texts(".hit")).length, count);
  }
});

const manyDuplicates = tablePage(sequence(20_000, (nth) => (nth >= 5000 && nth < 9000 ? 5000 : nth)), "index db t k");
browserTest("a stack is lit only for the leaves that hold the key", [DESKTOP, PHONE], async (tab) => {
  await tab.open(manyDuplicates.path, "#find=5000");
  const holders = manyDuplicates.leavesWith("5000");
  await assertSays(tab, `Found 4,000 entries in ${holders.length} leaves from page ${holders[0].id}.`);
  const leavesIn = async (stacks) => (await tab.texts(`${stacks} b`)).reduce((sum, text) => sum + parseInt(text), 0);
  assert.equal((await tab.ids(".node.leaf.lit")).length + await leavesIn(".stack.lit"), holders.length);
  assert.equal((await tab.ids(".node.leaf")).length + await leavesIn(".stack"), manyDuplicates.leaves.length);
  assert.equal((await tab.texts("#levels tr:last-child .lit")).length, holders.length);
  await tab.shot("duplicates");
});

// Each key has three rows, so most separators divide duplicates, and the others do not.
const triples = tablePage(sequence(3000, (nth) => Math.floor(nth / 3)), "index db t k");
const [{ labels, rids }] = triples.levels[0];
const separators = labels.slice(0, 4);
const thinned = triples.without(`k in (${separators})`);
browserTest("a key that remains only as a separator is not found", [DESKTOP, PHONE], async (tab) => {
  assert.deepEqual(thinned.levels[0][0].labels.slice(0, 4), separators);
  assert.deepEqual(rids.slice(0, 4).map(Boolean), [true, true, false, true]);
  await tab.open(thinned.path);
  for (const [nth, separator] of separators.entries()) {
    const leaf = thinned.leaves[rids[nth] ? nth : nth + 1];
    await assertFinds(tab, thinned, separator, [leaf], `Not found. It would go in page ${leaf.id}.`);
    assert(await tab.isInSight(".place"));
  }
  await tab.shot("separator");
});

const numbered = ["k,n", ...sequence(3000, (nth) => `${Math.floor(nth / 3)},${nth}`)];
const divided = csvPage(numbered, "k", ["index db t k"]);
const leftOfFirst = divided.leaves[0].labels.at(-1);
const halved = divided.without(`k = ${leftOfFirst} and n < ${divided.leaves[0].len}`);
browserTest("a leaf whose duplicates are gone is not named", [DESKTOP], async (tab) => {
  assert.equal(halved.levels[0][0].labels[0], leftOfFirst);
  const [, leaf] = halved.leaves;
  await tab.open(halved.path);
  await assertFinds(tab, halved, leftOfFirst, [leaf], "Found");
  assert.match((await tab.texts("#status b"))[0], new RegExp(` in page ${leaf.id}\\.$`));
});

const pairs = csvPage(numbered.slice(0, 8), "k,n", ["index db t k,n --node-keys 4"]);
const [lastSeparator] = pairs.levels[0][0].labels.slice(-1);
const fewerPairs = pairs.without(`n = ${lastSeparator.match(/(\d+)\)/)[1]}`);
browserTest("a key of two columns is typed as it is shown, even if it is only a separator", [DESKTOP], async (tab) => {
  await assertFindsEach(tab, fewerPairs, ["(0, 1)", "(2, 6)"]);
  await assertFinds(tab, fewerPairs, lastSeparator, fewerPairs.leaves.slice(-1), "Not found");
  await tab.fill("#key", "(9, 9)");
  await assertSays(tab, "A key of this index is typed just as the tree shows it");
});

const long = (letter, end = "") => letter.repeat(2000) + end;
const longTexts = [["index db t k", 1024], ["index db t k --unique", 1016]].map(([command, len]) => (
  [tablePage([long("a"), long("b", "1"), long("b", "2")], command), len]
));
browserTest("a long text is found by the part that the index holds", [DESKTOP], async (tab) => {
  for (const [tree, len] of longTexts) {
    await tab.open(tree.path);
    for (const typed of [long("b", "2"), `${"b".repeat(len)}…`]) {
      await tab.fill("#key", typed);
      await assertSays(tab, `Found 2 entries with the same first ${len} bytes`);
    }
    await tab.fill("#key", "b".repeat(len - 1));
    await assertSays(tab, "Not found");
  }
});

// Most separators end inside the second character, or the third.
const town = (n) => `${String.fromCharCode(...[n / 900, (n / 30) % 30, n % 30].map((it) => 0x430 + Math.floor(it)))}-town`;
const towns = tablePage(sequence(42_000, town), "index db t k");
browserTest("a tuned tree is searched through its shortened separators", [DESKTOP], async (tab) => {
  await assertFindsEach(tab, towns, [0, 777, 20_999, 41_999].map(town));
  assert.deepEqual(await tab.texts("#note"), [""]);
});

const million = filePage(indexFile("million"));
browserTest("a summarised tree finds the leaf, and claims no more than it knows", [DESKTOP], async (tab) => {
  await tab.open(million.path);
  assert(await tab.isInSight("#note"));
  const spanning = million.leaves.filter(({ labels: [first, last] }) => Number(first) < 1_234_566 && Number(last) > 1_234_566);
  await assertFinds(tab, million, "1234566", spanning, "If it exists, it is in page");
  await tab.shot("summarised");
  await assertFinds(tab, million, "-1", million.leavesWith("0"), "Not found");
  await assertFinds(tab, million, "0", million.leavesWith("0"), "Found at least 1 entry");
});

const wide = (n) => String(n).padStart(5, "0") + "x".repeat(900);
const deep = tablePage(sequence(20_000, wide), "index db t k --node-keys 4");
browserTest("a search stops where the drawn levels end", [DESKTOP], async (tab) => {
  await tab.open(deep.path);
  await tab.fill("#key", wide(0));
  await assertSays(tab, "The search goes on beneath page");
  const leftmost = deep.levels.flatMap((level) => level.slice(0, 1).map(({ id }) => id));
  assert(leftmost.length > 2);
  assert.deepEqual([await tab.ids(".node.lit"), await tab.ids(".node.leaf")], [leftmost, []]);
  await tab.shot("deep");
});

const empty = tablePage([1], "index db t k --node-keys 4", "delete db t --all");
browserTest("an empty tree can be searched", [DESKTOP], async (tab) => {
  await tab.open(empty.path);
  await assertFinds(tab, empty, "1", empty.leaves, "Not found");
  assert.deepEqual(await tab.texts(".lit .cell"), ["empty"]);
  await tab.press("Tab", "Tab", "ArrowLeft", "ArrowUp", "Shift+ArrowRight", "Enter");
  assert.deepEqual(await tab.ids(":focus"), [0]);
});

const faulty = filePage("--from-json", indexFile("faulty.json"));
browserTest("a faulty tree is drawn as it was printed, and can be searched", [DESKTOP], async (tab) => {
  await tab.open(faulty.path);
  assert.deepEqual([await tab.ids(".faulty"), (await tab.texts("#faults li")).length], [[2, 6, 7, 8], 4]);
  for (const view of ["whole", "path"]) {
    await tab.click(`[name=${view}]`);
    for (const [key, says] of [
      ["45", "Not found. It would go in node 8"],
      ["15", "Not found. It would go in node 6"],
      ["12", "Found 1 entry in node 6"],
      ["3", "Found 2 entries in node 4"],
    ]) {
      await tab.fill("#key", key);
      await assertSays(tab, says);
    }
    assert.deepEqual(await tab.faintTexts(), []);
    await tab.shot(`faulty-${view}`);
  }
});

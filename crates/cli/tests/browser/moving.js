// Getting about the tree with the keyboard, the mouse and fingers, and keeping one's place.

import assert from "node:assert/strict";
import { browserTest, DESKTOP, PHONE } from "./harness.js";
import { name, names, numbers, textbook } from "./trees.js";

const idsOf = (nodes) => nodes.map(({ id }) => id);
const node = ({ id }) => `.node[data-id="${id}"]`;
const finding = (key) => `#${new URLSearchParams({ find: key })}`;

async function assertAt(tab, expected) {
  assert.deepEqual(await tab.ids(".current"), [expected.id]);
  assert(await tab.isInSight(".current .caption"));
}

browserTest("the keyboard reaches every node and key", [DESKTOP, PHONE], async (tab) => {
  const press = async (key, expected) => {
    await tab.press(key);
    assert.deepEqual(await tab.ids(":focus"), [expected.id], key);
    assert(await tab.isInSight(":focus"), key);
  };
  const [[root], branches, leaves] = textbook.levels;
  await tab.open(textbook.path);
  await tab.fill("#key", "5");
  await tab.press("Tab");
  await press("Tab", leaves[0]);
  await press("ArrowLeft", leaves[0]);
  for (const leaf of leaves.slice(1)) await press("ArrowRight", leaf);
  await press("ArrowUp", branches[2]);
  await press("ArrowUp", root);
  await press("ArrowDown", branches[2]);
  await press("ArrowLeft", branches[1]);
  await press("ArrowDown", leaves[5]);
  await press("Home", leaves[0]);
  await press("End", leaves[8]);
  await tab.shot("keyboard");

  await tab.press("Shift+ArrowRight", "Shift+ArrowRight", "Enter");
  assert.deepEqual(await tab.texts(".hit span"), ["90"]);
  await tab.press("Tab");
  assert.deepEqual(await tab.texts("button:focus"), ["Whole"], "the tree is one stop for Tab");
  await press("Shift+Tab", leaves[8]);
});

browserTest("the keyboard opens and closes a node, and walks through keys that are not drawn", [DESKTOP], async (tab) => {
  const [leaf] = names.leavesWith(name(6000));
  await tab.open(names.path, finding(name(6000)));
  await tab.press("Tab", "Tab", "Enter");
  assert.equal((await tab.texts(":focus .key")).length, leaf.len);
  await tab.press(" ");
  assert((await tab.texts(":focus .key")).length < 10);
  await tab.press(...Array(6).fill("Shift+ArrowLeft"), "Enter");
  assert.equal(await tab.page.$eval("#key", (box) => box.value), name(5995));

  await tab.press("ArrowUp", "Enter");
  assert.equal((await tab.texts(":focus .key")).length, names.leaves.length - 1);
  await tab.shot("open-root");
  await tab.press("Escape", "ArrowDown", "PageDown");
  assert.deepEqual(await tab.ids("[aria-expanded=true]"), []);
  await assertAt(tab, names.leaves[names.leaves.indexOf(leaf) + 10]);
});

browserTest("a leaf has its neighbours in sight, and steps lead along them", [DESKTOP], async (tab) => {
  await tab.open(names.path);
  for (const [width, n] of [[1024, 3000], [1152, 4321], [1280, 7777], [1440, 9000]]) {
    await tab.resize({ width, height: 768 });
    await tab.fill("#key", name(n));
    const at = names.leaves.indexOf(names.leavesWith(name(n))[0]);
    for (const leaf of names.leaves.slice(at - 1, at + 2)) assert(await tab.isInSight(node(leaf)), `${width}`);
  }
  const at = names.leaves.indexOf(names.leavesWith(name(9000))[0]);
  for (const [button, step] of [["next", 1], ["next", 2], ["previous", 1], ["previous", 0]]) {
    await tab.click(`[name=${button}]`);
    await assertAt(tab, names.leaves[at + step]);
  }
  assert(await tab.isInSight(".hit"), "coming back finds the key again");
});

browserTest("a leaf at the edge of its parent has a neighbour on each side", [DESKTOP, PHONE], async (tab) => {
  const at = numbers.leaves.findIndex((leaf, nth) => nth > 20 && leaf.parent.parent !== numbers.leaves[nth + 1].parent.parent);
  await tab.open(numbers.path, finding(numbers.leaves[at].labels[0]));
  for (const leaf of numbers.leaves.slice(at - 1, at + 2)) assert(await tab.isInSight(node(leaf)));
  await tab.shot("edge");
  await tab.click("[name=next]");
  await assertAt(tab, numbers.leaves[at + 1]);
});

browserTest("a stack opens at its near end, and clicks lead to keys that are not drawn", [DESKTOP], async (tab) => {
  const ids = idsOf(names.leaves);
  await tab.open(names.path, finding(name(6000)));
  assert.equal((await tab.texts("#levels td:nth-child(3)"))[1], "12,000");
  const leftmost = ids.indexOf((await tab.ids(".node.leaf"))[0]);
  await tab.click(".stack:first-child");
  await assertAt(tab, names.leaves[leftmost - 1]);
  const rightmost = ids.indexOf((await tab.ids(".node.leaf")).at(-1));
  await tab.click(".stack:last-child");
  await assertAt(tab, names.leaves[rightmost + 1]);

  await tab.click("#levels tr:last-child .strip div");
  await assertAt(tab, names.leaves[0]);
  await tab.click(".current .gap");
  await tab.click(".current [data-at='27']");
  assert.deepEqual(await tab.texts(".hit span"), [name(27)]);
});

browserTest("opening a node, closing it and reloading keep the search and the place", [DESKTOP, PHONE], async (tab) => {
  const seen = async () => ({
    typed: await tab.page.$eval("#key", (box) => box.value),
    status: await tab.texts("#status"),
    keys: await tab.texts(".key"),
    lit: await tab.ids(".node.lit"),
    hit: await tab.middleOf(".hit"),
  });
  await tab.open(names.path);
  await tab.fill("#key", name(2222));
  await tab.settle();
  const before = await seen();
  await tab.click(".leaf.lit .caption");
  assert(await tab.isInSight("[aria-expanded=true] .hit"));
  await tab.page.$eval(".leaf.lit .caption", (caption) => caption.click());
  assert.deepEqual(await seen(), before);
  for (const isOpen of [true, false]) {
    await tab.page.$eval(".branch .caption", (caption) => caption.click());
    assert.equal((await tab.ids("[aria-expanded=true]")).length, Number(isOpen));
  }
  assert.deepEqual({ ...await seen(), hit: null }, { ...before, hit: null });

  await tab.click("[name=next]");
  await tab.click("[name=larger]");
  await tab.page.waitForFunction(() => history.state?.place.sight.zoom);
  const [here, box] = [await tab.ids(".current"), await tab.middleOf(".current")];
  await tab.reload();
  assert.deepEqual([await tab.ids(".current"), await tab.middleOf(".current")], [here, box]);
  assert.deepEqual([await tab.texts("#status"), await tab.ids(".node.lit")], [before.status, before.lit]);
});

browserTest("a wide tree scrolls to a key, and keeps its place through drags, clicks and views", [DESKTOP], async (tab) => {
  const [leaf] = numbers.leavesWith("150");
  await tab.open(numbers.path);
  await tab.click("[name=whole]");
  await tab.fill("#key", "150");
  assert(await tab.isInSight(".hit") && !await tab.isInSight(node(numbers.leaves[0])));

  const { x, y } = await tab.middleOf(".hit");
  await tab.drag(".leaf.lit .key:not(.hit)", 40);
  assert.deepEqual(await tab.middleOf(".hit"), { x: x + 40, y });
  assert.deepEqual(await tab.texts(".hit span"), ["150"], "a drag is no click");
  await tab.click(`${node(leaf.parent)} .caption`);
  assert.deepEqual(await tab.middleOf(".hit"), { x: x + 40, y });

  for (const view of ["path", "whole"]) {
    await tab.click(`[name=${view}]`);
    assert(await tab.isInSight(".hit"), view);
  }
});

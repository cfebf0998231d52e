// Whether the picture can be read: its scale, its room and its colours.

import assert from "node:assert/strict";
import { browserTest, DESKTOP, PHONE, SIDEWAYS } from "./harness.js";
import { name, names, numbers, printedPage, sequence, textbook } from "./trees.js";

/** The height of a line of a key's label, in pixels on the screen. */
async function keyHeight(tab) {
  return (await tab.boxOf(".hit span")).height;
}

browserTest("a search after Fit is readable again, and keeps a zoom that is", [DESKTOP, PHONE], async (tab) => {
  await tab.open(numbers.path, "#find=199");
  await tab.click("[name=whole]");
  await tab.click("[name=fit]");
  assert(await tab.isInSight(".hit") && await tab.isInSight(`.node[data-id="${numbers.leaves[0].id}"]`));
  assert(await keyHeight(tab) < 5);
  await tab.fill("#key", "77");
  assert(await keyHeight(tab) >= 16 && await tab.isInSight(".hit"));

  await tab.click("[name=larger]");
  const zoomed = await keyHeight(tab);
  await tab.fill("#key", "120");
  assert(zoomed >= 20 && Math.abs(await keyHeight(tab) - zoomed) < 0.1 && await tab.isInSight(".hit"));
});

browserTest("a projector gets larger keys", [{ width: 1920, height: 1080 }], async (tab) => {
  await tab.open(names.path);
  await tab.fill("#key", name(5000));
  assert(await keyHeight(tab) >= 30);
  await tab.shot("projector");
});

browserTest("a phone that is turned sideways has room for the path, and two fingers zoom", [PHONE], async (tab) => {
  await tab.open(textbook.path, "#find=60");
  await tab.resize(SIDEWAYS);
  assert((await tab.boxOf(".viewport")).height >= SIDEWAYS.height * 0.66);
  for (const id of await tab.ids(".node.lit")) assert(await tab.isInSight(`.node[data-id="${id}"]`));
  await tab.shot("sideways");

  const before = await keyHeight(tab);
  await tab.pinch(".hit", 60, 120);
  assert.equal((await keyHeight(tab) / before).toFixed(1), "2.0");
  assert(await tab.isInSight(".hit"));
  await tab.pinch(".viewport", 200, 100);
  assert.equal((await keyHeight(tab) / before).toFixed(1), "1.0");
});

browserTest("a legend names the colours, all text has contrast, and all fits the window", [DESKTOP, PHONE, SIDEWAYS], async (tab) => {
  await tab.open(names.path);
  await tab.fill("#key", name(5000));
  if (tab.screen === SIDEWAYS) await tab.click("[name=legend]");
  assert.deepEqual(await tab.texts(".legend li"), ["branch", "leaf", "on the path", "found", "would go here"]);
  const style = (selector, property) => tab.page.$eval(selector, (it, property) => getComputedStyle(it)[property], property);
  for (const [kind, drawn, property] of [
    ["leaf", ".node.leaf:not(.lit)", "borderTopColor"],
    ["lit", ".node.lit", "borderTopColor"],
    ["hit", ".hit", "backgroundColor"],
  ]) {
    assert.equal(await style(`[data-kind=${kind}]`, property), await style(drawn, property));
  }
  if (tab.screen !== DESKTOP) await tab.click("#summarise");
  assert.deepEqual(await tab.faintTexts(), []);
  for (const part of ["#key", ".hit", ".legend li:last-child", "[name=legend]"]) assert(await tab.isInSight(part), part);
  assert(await tab.page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  await tab.shot("legend");
});

// Every other leaf has a key that belongs far to its left.
const patchy = printedPage({
  keys: sequence(4999, (nth) => String(nth + 1)),
  children: sequence(5000, (nth) => ({ keys: [`${nth % 2 ? -1 : nth}:[(1,${nth})]`] })),
});
browserTest("thousands of faulty leaves make only a few stacks, and a mixed stack has no colour", [DESKTOP], async (tab) => {
  await tab.open(patchy.path, "#find=2000");
  assert.deepEqual([(await tab.texts(".stack")).length, await tab.texts(".stack.faulty")], [2, []]);
  assert(await tab.isInSight(".hit") && await tab.isInSight(".node.faulty"));
  await tab.shot("patchy");
});

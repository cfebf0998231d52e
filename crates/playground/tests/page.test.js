// The page, in both browsers.

import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { browserTest, DESKTOP, PHONE, SIDEWAYS } from "../../cli/tests/browser/harness.js";

const PAGE = fileURLToPath(new URL("../../../target/playground.html", import.meta.url));

const text = async (tab, selector) => (await tab.texts(selector)).join(" ");
const value = (tab, selector) => tab.page.$eval(selector, (it) => it.value);
const sentence = (tab) => text(tab, "#sentence");
const leafKeys = (tab) => text(tab, "#tree .leaf .key > span");
const addressHasChanged = (tab, old) => tab.page.waitForFunction((old) => location.hash !== old, {}, old);
const address = (tab) => tab.page.evaluate(() => location.hash);

/** Clicks something that may have to be scrolled to, clear of the stepper. */
async function choose(tab, selector) {
  await tab.page.$eval(selector, (it) => it.scrollIntoView({ block: "start" }));
  await tab.click(selector);
}

async function goTo(tab, operation, steps) {
  await tab.page.select("#operation", String(operation));
  for (let step = 0; step < steps; step++) await tab.click("#next");
}

async function run(tab, verb, keys) {
  await tab.page.select("#verb", verb);
  await tab.fill("#operands", keys);
  await choose(tab, "#command button");
}

async function load(tab, script) {
  await choose(tab, "#script-tab");
  await tab.fill("#script", script);
  await choose(tab, "#script-form button");
}

/** Saves a picture of a view, whose texts must be legible and no wider than the screen. */
async function look(tab, name) {
  await tab.settle();
  await tab.shot(`play-${name}`);
  assert.deepEqual(await tab.faintTexts(), []);
  assert.ok(await tab.page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
}

browserTest("the first lesson plays a split forwards and back, and its link restores the step", [DESKTOP, PHONE, SIDEWAYS], async (tab) => {
  await tab.open(PAGE);
  assert.match(await text(tab, "#note"), /up to three keys/);
  await look(tab, "start");
  await goTo(tab, 4, 1);
  assert.match(await sentence(tab), /so it must split/);
  await tab.click("#next");
  assert.deepEqual(await tab.ids("#tree .loose"), [1]);
  await tab.click("#next");
  assert.deepEqual(await tab.ids("#tree .branch.node"), [2]);
  await tab.click("#back");
  assert.deepEqual([await tab.ids("#tree .branch.node"), await leafKeys(tab)], [[], "10 20 30 40"]);

  await goTo(tab, 11, 3);
  await look(tab, "split");
  const shown = await sentence(tab);
  assert.ok(await tab.isInSight("#sentence"));
  await tab.page.evaluate(() => (navigator.clipboard.writeText = (text) => (window.copied = text)));
  await choose(tab, "#copy");
  await tab.page.waitForFunction(() => location.href === window.copied);
  await tab.reload();
  assert.equal(await sentence(tab), shown);
  await tab.page.evaluate(() => (navigator.clipboard.writeText = () => Promise.reject(new Error("refused"))));
  await choose(tab, "#copy");
  assert.match(await text(tab, "#refusal"), /Copy the page's address/);
});

browserTest("operations by hand, a power cut within a commit, and recovery", [DESKTOP, PHONE], async (tab) => {
  await tab.open(PAGE);
  await tab.page.select("#pace", "6000");
  await choose(tab, "#clear");
  await run(tab, "insert", "1..4");
  await choose(tab, "#commit");
  await run(tab, "insert", "5, 6");
  await run(tab, "delete", "1 2");
  assert.deepEqual(await tab.texts("#frame-list li.dirty b"), ["page 3", "page 1", "page 0", "page 2"]);
  await choose(tab, "#commit");
  await goTo(tab, 10, 2);
  assert.match(await text(tab, "#records > :last-child"), /commit 3 written, but not synced/);

  await tab.page.select("#survival", "torn");
  await choose(tab, "#cut");
  await goTo(tab, 11, 4);
  assert.match(await sentence(tab), /torn/);
  assert.ok((await tab.texts("#records .lost")).length > 0);
  await choose(tab, "#storage-tab");
  await look(tab, "recovery");
  await tab.click("#last");
  assert.deepEqual([await leafKeys(tab), await tab.texts("#records li")], ["1 2 3 4", []]);

  // An operation that is run by hand plays by itself.
  await tab.page.select("#pace", "700");
  await run(tab, "scan", "2 3");
  await tab.page.waitForFunction(() => document.querySelector("#sentence").textContent.includes("scan ends"));
  assert.deepEqual([await text(tab, "#tree .hit > span"), await text(tab, "#play")], ["2 3", "Play"]);
});

browserTest("the other lessons show a scan, a borrow, an eviction, the log and a page's bytes", [DESKTOP, PHONE], async (tab) => {
  await tab.open(PAGE);
  for (const [lesson, operation, steps, said, name] of [
    [1, 19, 4, /follows the link/, "scan"],
    [2, 18, 5, /takes 40/, "borrow"],
    [4, 17, 1, /evicts page 0/, "pool"],
    [5, 13, 2, /gets a body and a head/, "commit"],
    [6, 17, 1, /not to be trusted/, "checkpoint"],
    [3, 3, 1, /has room/, "texts"],
  ]) {
    await tab.page.select("#lesson", String(lesson));
    await goTo(tab, operation, steps);
    assert.match(await sentence(tab), said);
    await look(tab, name);
  }
  await choose(tab, "#tree .node .caption");
  assert.ok(await tab.isInSight("#fields td"));
  assert.match(await text(tab, "#fields td"), /6b 62 69 72 64 rest of key 1: kbird/);
  await choose(tab, "#bytes-tab");
  await look(tab, "bytes");
  await tab.page.select("#shown", "header");
  assert.match(await text(tab, "#fields td"), /magic: pagewood/);
});

browserTest("in a tree too large to draw whole, a step shows the pointer that it follows", [PHONE], async (tab) => {
  await tab.open(PAGE);
  await load(tab, `node-keys 12\ninsert 1..70\n# ${"A long note. ".repeat(200)}\nsearch 58`);
  assert.match(await sentence(tab), /58 lies between 55 and 61/);
  assert.deepEqual(await tab.texts("#tree .key.bound > span"), ["55", "61"]);
  assert.ok((await tab.boxOf("#note")).height < PHONE.height / 3);
});

browserTest("every step of every lesson is drawn", [DESKTOP], async (tab) => {
  await tab.open(PAGE);
  for (const lesson of await tab.page.$$eval("#lesson :enabled", (options) => options.map((it) => it.value))) {
    await tab.page.select("#lesson", lesson);
    const nodeCounts = await tab.page.$eval("#next", (next) => {
      const counts = [];
      for (; next.ariaDisabled === "false"; next.click()) counts.push(document.querySelectorAll("#tree .node").length);
      return counts;
    });
    assert.ok(nodeCounts.length > 10 && !nodeCounts.includes(0));
  }
});

browserTest("keys stay text, and bad input changes nothing", [DESKTOP, PHONE], async (tab) => {
  await tab.open(PAGE);
  await load(tab, "# <img src=x>\nkeys texts\ninsert \"<img src=x>\" </script>");
  await tab.click("#last");
  const state = async () => [await leafKeys(tab), await sentence(tab), await tab.texts("img")];
  const before = await state();
  assert.deepEqual([before[0], before[2], await text(tab, "#note")], ["</script> <img src=x>", [], "<img src=x>"]);

  await load(tab, "insert 1\ninsert 2..999");
  assert.match(await text(tab, "#script-refusal"), /Line 2: .* up to 500 operations/);
  assert.equal(await value(tab, "#script"), "insert 1\ninsert 2..999");
  await look(tab, "script");
  await run(tab, "insert", "x".repeat(200));
  assert.match(await text(tab, "#refusal"), /has 200 bytes/);
  await tab.page.evaluate(() => (location.hash = location.hash.slice(0, -3)));
  await tab.page.waitForFunction(() => document.querySelector("#refusal").textContent.includes("damaged"));
  assert.ok(await tab.isInSight("#refusal"));
  assert.deepEqual(await state(), before);

  // Back undoes a change of settings, even one that has emptied the tree.
  await tab.page.select("#keys", "numbers");
  assert.equal(await leafKeys(tab), "");
  const emptied = await address(tab);
  await tab.page.evaluate(() => history.back());
  await addressHasChanged(tab, emptied);
  await tab.settle();
  assert.deepEqual(await state(), before);
});

browserTest("a course's tree is drawn and checked", [DESKTOP, PHONE], async (tab) => {
  await tab.open(PAGE, "#damaged");
  assert.match(await text(tab, "#refusal"), /damaged/);
  await choose(tab, "#check-tab");
  assert.deepEqual(await tab.ids("#printed .node.faulty"), [3]);
  assert.match(await text(tab, "#findings span"), /"45" is greater than "40"/);
  await look(tab, "check");
  await tab.fill("#json", "{\"keys\":[\"1\"");
  await choose(tab, "#check-form .main");
  assert.match(await text(tab, "#json-refusal"), /line 1, column/);
  assert.deepEqual(await tab.ids("#printed .node.faulty"), [3]);
  await tab.fill("#json", "{\"keys\":[\"<b>:[(1,1)]\"]}");
  await choose(tab, "#check-form .main");
  assert.match(await text(tab, "#verdict"), /breaks no rule/);
  assert.equal(await text(tab, "#printed .key > span"), "<b>");
});

browserTest("the keyboard alone does it all", [DESKTOP], async (tab) => {
  const tabTo = async (selector) => {
    for (let presses = 0; !(await tab.page.evaluate((it) => document.activeElement.matches(it), selector)); presses++) {
      assert.ok(presses < 30, `Tab does not reach ${selector}`);
      await tab.press("Tab");
    }
  };
  await tab.open(PAGE);
  await tab.press("ArrowRight");
  assert.equal(await leafKeys(tab), "10 20 30");
  await tab.press("Shift+ArrowRight", "PageUp");
  assert.equal(await text(tab, "#step"), "step 3 of 4");
  await tab.press("Home");
  assert.equal(await leafKeys(tab), "");
  await tab.press("p");
  assert.equal(await text(tab, "#play"), "Pause");
  await tab.press("p", "Home");

  // A menu or an empty box that has kept the focus lets the steps go on.
  await tabTo("#lesson");
  await tab.press("ArrowDown", "ArrowRight", "PageDown");
  assert.deepEqual([await value(tab, "#lesson"), await text(tab, "#step")], ["1", "step 3 of 4"]);
  await tabTo("#clear");
  await tab.press("Enter");
  await tabTo("#operands");
  await tab.page.keyboard.type("7 8");
  await tab.press("ArrowLeft", "Enter");
  assert.equal(await leafKeys(tab), "7 8");
  await tab.press("ArrowLeft");
  assert.equal(await leafKeys(tab), "7");
  await tabTo("#cut");
  await tab.press("Enter");
  assert.match(await sentence(tab), /The power fails/);
  await tab.press("ArrowLeft");
  await tabTo("#tree .node");
  await tab.press("Enter");
  assert.match(await text(tab, "#source"), /Page 0, as frame \d+ of the pool has it/);
  assert.ok(await tab.isInSight("#source"));
  await tabTo("#next");
  await tab.press("Enter");
  assert.match(await sentence(tab), /The power fails/);
});

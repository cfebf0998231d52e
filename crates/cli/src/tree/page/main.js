// The page: a search box and a table of levels around the drawing. The search and the place outlast a reload.

import { byId, element } from "../drawing/dom.js";
import { Drawing } from "../drawing/drawing.js";
import { drawLevels, markLevels } from "./levels.js";
import { bottom, data, tree } from "./model.js";
import { order, ordinalOf } from "./order.js";
import { marksOf, route, search, searchTyped, verdict } from "./search.js";
/** @import { Marks, TreeNode } from "../drawing/layout.js" */
/** @import { StoredKey } from "./model.js" */
/** @import { Search } from "./search.js" */

const HINT = "Type or click a key to follow its path from the root.";
/** Browsers refuse a page that changes its history too often, so saving waits for a pause of this many milliseconds. */
const SAVE_DELAY = 150;
/** A higher tree needs the room that the table of levels would take. */
const FEW_LEVELS = 4;
const isLargeWindow = matchMedia("(min-width: 700px) and (min-height: 500px)").matches;

const input = /** @type {HTMLInputElement} */ (byId("key"));
/** @type {Marks} */
let marks = {};
let saveTimer = 0;

const drawing = new Drawing(byId("drawing"), {
  legend: { lit: "on the path", hit: "found", place: "would go here", ...(data.faulty.length > 0 && { faulty: "breaks a rule" }) },
  onChoose: findKey,
  onMove() {
    markLevels(marks, drawing.place.path);
    clearTimeout(saveTimer);
    saveTimer = setTimeout(save, SAVE_DELAY);
  },
});

/** @param {Search | null} found @param {number | undefined} focus */
function showSearch(found, focus = found?.end.id) {
  const otherwise = input.value === "" ? HINT : `A key of this index is ${order.expected}.`;
  byId("status").replaceChildren(...(found ? [element("b", "", verdict(found)), " ", element("span", "", route(found))] : [otherwise]));
  marks = found ? marksOf(found) : {};
  drawing.show(tree, marks, focus);
}

function findTyped() {
  showSearch(input.value === "" ? null : searchTyped(input.value));
}

/** @param {TreeNode} node @param {number | null} at */
function findKey({ id, keys }, at) {
  if (at === null) return;
  const key = /** @type {StoredKey} */ (keys[Math.min(at, keys.length - 1)]);
  input.value = key.label || '""';
  const found = search(ordinalOf(key));
  // A click on one of many duplicates stays in its leaf.
  showSearch(found, found.holders.some(({ node }) => node.id === id) ? id : found.end.id);
}

/** @param {boolean} isShown */
function showLevels(isShown) {
  byId("summary").hidden = !isShown;
  byId("summarise").ariaPressed = String(isShown);
}

/** The search goes in the address, so that a link can carry it. The place suits only this window. */
function save() {
  const address = new URL(location.href);
  address.hash = input.value && new URLSearchParams({ find: input.value }).toString();
  history.replaceState({ place: drawing.place, showsLevels: !byId("summary").hidden }, "", address);
}

function restore() {
  const saved = history.state;
  showLevels(saved?.showsLevels ?? (isLargeWindow && data.levels.length <= FEW_LEVELS));
  input.value = new URLSearchParams(location.hash.slice(1)).get("find") ?? "";
  findTyped();
  if (saved) drawing.place = saved.place;
}

const middle = bottom[bottom.length >> 1];
document.title = `${data.title} · B+ tree`;
byId("title").textContent = data.title;
byId("facts").textContent = data.facts;
byId("note").textContent = data.note;
byId("note").hidden = !data.note;
byId("faults").replaceChildren(...data.faults.map((fault) => element("li", "", fault)));
byId("summarise").onclick = () => showLevels(Boolean(byId("summary").hidden));
drawLevels((id) => drawing.goTo(id));
input.placeholder = middle.keys[0] ? `such as ${middle.keys[0].label}` : "a key";
input.oninput = findTyped;
input.onkeydown = (event) => void (event.key === "Enter" && findTyped());
// On a phone, the focus would bring up a keyboard over the tree.
if (isLargeWindow) input.focus({ preventScroll: true });
addEventListener("hashchange", restore);
drawing.show(tree, marks, middle.id);
restore();

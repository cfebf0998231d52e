// @ts-check
// What the page shows, and how typing and clicking change it.

/** A tree with more keys is only shown a path at a time. */
const MOST_KEYS_DRAWN = 2000;
const HINT = "Type or click a key to follow its path from the root.";

const input = /** @type {HTMLInputElement} */ (byId("key"));
const canDrawWhole = !tree.note && root.entries <= MOST_KEYS_DRAWN;

/** @type {{isWhole: boolean, focus: Focus, found: Search | null}} */
const view = { isWhole: canDrawWhole, focus: { node: middleOf(root), at: middleOf(root).len >> 1 }, found: null };

function draw() {
  const { isWhole, focus, found } = view;
  const drawn = isWhole ? arrangeWhole(found) : arrangePath(focus, found);
  drawLinks(drawn, found);
  drawLevels(found?.path ?? (isWhole ? [] : pathTo(focus.node)), found !== null);
  byId("whole").ariaPressed = String(isWhole);
  byId("path").ariaPressed = String(!isWhole);
  applyScale();
  const box = drawn.find(({ nodes }) => nodes[0] === focus.node)?.box;
  (box?.querySelector(".hit, .place") ?? box)?.scrollIntoView({ block: "center", inline: "center" });
}

/** @param {TreeNode} node A node of the bottom row. @param {number} at */
function goTo(node, at = node.len >> 1) {
  view.focus = { node, at };
  draw();
}

/** @param {Search | null} found @param {string} otherwise What to say if there is no search. */
function showSearch(found, otherwise = HINT) {
  view.found = found;
  if (!found) {
    byId("status").replaceChildren(otherwise);
    return draw();
  }
  const pages = found.path.map((node) => node.page).join(" → ");
  byId("status").replaceChildren(element("b", "", verdict(found)), ` ${tree.noun === "page" ? "Pages" : "Nodes"} on the path: ${pages}`);
  const node = found.reached.find((node) => node.keys.some(found.matches)) ?? found.reached[0];
  goTo(node, node.keys.filter(found.isBefore).length);
}

/** @param {Key} key */
function findKey(key) {
  input.value = key[0];
  showSearch(search(ordinalOf(key)));
}

/** @param {boolean} isWhole */
function setWhole(isWhole) {
  view.isWhole = isWhole;
  chosenScale = null;
  draw();
}

/** @param {boolean} isShown */
function showLevels(isShown) {
  byId("summary").hidden = !isShown;
  byId("summarise").ariaPressed = String(isShown);
  byId("summarise").onclick = () => showLevels(!isShown);
}

document.title = `${tree.title} · B+ tree`;
byId("title").textContent = tree.title;
byId("facts").textContent = tree.facts;
byId("note").textContent = tree.note;
byId("note").hidden = !tree.note;
byId("faults").replaceChildren(...tree.faults.map((fault) => element("li", "", fault)));
byId("views").hidden = !canDrawWhole;
byId("whole").onclick = () => setWhole(true);
byId("path").onclick = () => setWhole(false);
input.placeholder = view.focus.node.keys[0] ? `a key, such as ${view.focus.node.keys[0][0]}` : "a key";
input.focus({ preventScroll: true });
input.oninput = () => {
  if (input.value === "") showSearch(null);
  else showSearch(searchTyped(input.value), `A key of this index is ${order.expected}.`);
};
enablePanAndZoom();
showLevels(true);
showSearch(null);
if (view.isWhole && fittingScale() < LEGIBLE) setWhole(false);
viewport.scrollTop = 0;

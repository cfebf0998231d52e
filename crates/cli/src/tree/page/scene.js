// @ts-check
// Arranging the nodes: all of them, or one path with its neighbours. The browser lays them out.

/** @typedef {{node: TreeNode, at: number}} Focus A node of the bottom row, and a position in it. */
/** @typedef {{box: HTMLElement, nodes: TreeNode[]}} Drawn A node, or a stack of them. */
/** @typedef {{children: number, keys: number}} Near How many children, and keys of a leaf, on each side of the focus. */

/** What a path may be drawn with, from the most. @type {Near[]} */
const NEAR = [{ children: 2, keys: 3 }, { children: 1, keys: 3 }, { children: 1, keys: 2 }, { children: 1, keys: 1 }, { children: 0, keys: 2 }, { children: 0, keys: 1 }];
/** A scene that must shrink further than this gives up some detail first. */
const ROOMY = 0.8;

const scene = byId("scene");
scene.style.setProperty("--drop", rows.length > 4 ? "56px" : "84px");

/** @returns {boolean} */
function isTooWide() {
  return scene.offsetWidth * ROOMY > byId("viewport").offsetWidth;
}

/** @param {number} start @param {number} end @returns {number[]} */
function range(start, end) {
  return Array.from({ length: end - start }, (_, nth) => start + nth);
}

/**
 * The start and end of the part of `len` things around one. It never leaves out a single thing, as
 * saying so would take as much room.
 * @param {number} len @param {number} middle @param {number} near @returns {[number, number]}
 */
function windowAround(len, middle, near) {
  const start = Math.max(0, Math.min(middle - near, len - 2 * near - 1));
  const end = start + 2 * near + 1;
  return [start <= 1 ? 0 : start, end >= len - 1 ? len : end];
}

/** @param {Search | null} found @returns {Drawn[]} */
function arrangeWhole(found) {
  /** @type {Drawn[]} */
  const drawn = [];
  /** @param {TreeNode} node @returns {HTMLElement} */
  const subtree = (node) => {
    const box = drawNode(node, range(0, node.len), found);
    drawn.push({ box, nodes: [node] });
    return node.isLeaf ? box : element("div", "column", box, element("div", "row", ...node.children.map(subtree)));
  };
  scene.className = "";
  scene.replaceChildren(subtree(root));
  scene.classList.toggle("tight", isTooWide());
  return drawn;
}

/** @param {Focus} focus @param {Search | null} found @param {Near[]} choices @returns {Drawn[]} */
function arrangePath(focus, found, [near, ...fewer] = NEAR) {
  const path = pathTo(focus.node);
  /** @param {TreeNode} node @returns {[number, number]} */
  const nearSlots = (node) => windowAround(node.children.length, path[node.depth + 1].slot, near.children);
  /** @param {TreeNode} node @returns {number[]} */
  const positions = (node) => {
    if (path[node.depth] !== node || isOutline(node)) return node.len > 2 ? [0, node.len - 1] : range(0, node.len);
    if (node === focus.node) return range(...windowAround(node.len, focus.at, near.keys));
    const [start, end] = nearSlots(node);
    return range(start <= 2 ? 0 : start - 1, end >= node.len - 1 ? node.len : end);
  };
  /** @param {TreeNode} node @returns {Drawn} */
  const single = (node) => ({ box: drawNode(node, positions(node), found), nodes: [node] });
  /** @param {TreeNode[]} nodes @returns {Drawn[]} */
  const stacked = (nodes) => (nodes.length > 0 ? [{ box: drawStack(nodes, found), nodes }] : []);

  const lines = path.map(({ parent }) => {
    if (!parent) return [single(root)];
    const [start, end] = nearSlots(parent);
    const { children } = parent;
    return [...stacked(children.slice(0, start)), ...children.slice(start, end).map(single), ...stacked(children.slice(end))];
  });
  const column = element("div", "column", ...lines.map((line) => element("div", "row", ...line.map(({ box }) => box))));
  if (!focus.node.isLeaf) column.append(drawBeneath(focus.node));
  scene.className = "";
  scene.replaceChildren(column);
  return isTooWide() && fewer.length > 0 ? arrangePath(focus, found, fewer) : lines.flat();
}

// @ts-check
// The tree, from the data that html.rs writes.

/** @typedef {[label: string, rid: string, bytes?: string]} Key A separator has a RID only among duplicates. */
/** @typedef {[page: number, len: number, entries: number, fill: number, previous: number | null, next: number | null, keys: Key[], childCount: number]} NodeData */
/** @typedef {{nodeCount: number, keyCount: number, fill: number, least: number, most: number, nodes: NodeData[]}} Level */
/**
 * @typedef {object} TreeData
 * @property {string} title
 * @property {string} facts
 * @property {string | null} note Says what is left out, if anything is.
 * @property {"page" | "node"} noun The word before the number of a node.
 * @property {string[]} faults The first few, if the tree was checked.
 * @property {number[]} faulty The nodes that break a rule.
 * @property {"integer" | "f32" | "f64" | "date" | "text" | "shown"} order
 * @property {number | null} prefixLen The index knows a text of this many bytes or more only by them.
 * @property {Level[]} levels From the root down. The deepest may list no nodes.
 */
/**
 * @typedef {object} TreeNode
 * @property {number} page
 * @property {number} len How many keys it has.
 * @property {number} entries How many entries are in it or beneath it.
 * @property {number} fill In percent.
 * @property {number | null} previous
 * @property {number | null} next
 * @property {Key[]} keys All of them or, in an outline, the first and the last.
 * @property {boolean} isLeaf
 * @property {number} depth
 * @property {number} rank Its place in `bottom`, if it is there.
 * @property {number} childCount
 * @property {number} slot Its place among its parent's children.
 * @property {TreeNode | null} parent
 * @property {TreeNode[]} children None if they are left out.
 */

/** @type {TreeData} */
const tree = JSON.parse(byId("data").textContent ?? "");

/** The nodes of each level that lists any. */
const rows = tree.levels.filter((level) => level.nodes.length > 0).map(nodesOf);
const root = rows[0][0];
const faulty = new Set(tree.faulty);

rows.slice(1).forEach((row, above) => {
  let taken = 0;
  for (const parent of rows[above]) {
    parent.children = row.slice(taken, (taken += parent.childCount));
    parent.children.forEach((child, slot) => Object.assign(child, { parent, slot }));
  }
});

/** The nodes with nothing drawn beneath them, from left to right. In a faulty tree their depths may differ. */
const bottom = bottomOf(root);
bottom.forEach((node, rank) => Object.assign(node, { rank }));

/** @param {Level} level @param {number} depth @returns {TreeNode[]} */
function nodesOf(level, depth) {
  return level.nodes.map(([page, len, entries, fill, previous, next, keys, childCount]) => (
    { page, len, entries, fill, previous, next, keys, childCount, isLeaf: childCount === 0, depth, rank: 0, slot: 0, parent: null, children: [] }
  ));
}

/** @param {TreeNode} node @returns {TreeNode[]} */
function bottomOf(node) {
  return node.children.length > 0 ? node.children.flatMap(bottomOf) : [node];
}

/** @param {TreeNode} node @returns {boolean} */
function isOutline(node) {
  return node.keys.length < node.len;
}

/** The nodes from the root down to this one. @param {TreeNode} node @returns {TreeNode[]} */
function pathTo(node) {
  return node.parent ? [...pathTo(node.parent), node] : [node];
}

/** The node of the bottom row in the middle of a subtree. @param {TreeNode} node @returns {TreeNode} */
function middleOf(node) {
  return node.children.length > 0 ? middleOf(node.children[node.children.length >> 1]) : node;
}

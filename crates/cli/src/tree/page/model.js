// The tree, from the data that html.rs writes.

import { byId } from "../drawing/dom.js";
/** @import { Tree } from "../drawing/layout.js" */

/** @typedef {[label: string, rid: string, bytes?: string]} KeyData */
/**
 * @typedef {[id: number, len: number, entries: number, fill: number, previous: number | null, next: number | null,
 *   keys: KeyData[], childCount: number]} NodeData
 */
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
 * @typedef {object} StoredKey
 * @property {string} label
 * @property {string} note Its RID. A separator has one only among duplicates.
 * @property {string} [bytes] Given if the label does not spell them.
 */
/**
 * What the drawing needs of a node, and what a search needs.
 * @typedef {object} StoredNode
 * @property {number} id
 * @property {number} len How many keys it has.
 * @property {StoredKey[]} keys All of them or, in an outline, the first and the last.
 * @property {number} fill
 * @property {number | null} previous
 * @property {number | null} next
 * @property {boolean} isFaulty
 * @property {number} childCount
 * @property {StoredNode[]} children None if they are left out.
 * @property {number} [entriesBeneath] Given if they are.
 * @property {StoredNode} [parent]
 */

/** @type {TreeData} */
export const data = JSON.parse(byId("data").textContent ?? "");
const faulty = new Set(data.faulty);

/** The nodes of each level that lists any. */
export const rows = data.levels.filter((level) => level.nodes.length > 0).map(nodesOf);
export const root = rows[0][0];

rows.slice(1).forEach((row, above) => {
  let taken = 0;
  for (const parent of rows[above]) {
    parent.children = row.slice(taken, (taken += parent.childCount));
    for (const child of parent.children) child.parent = parent;
  }
});

/** The nodes with nothing drawn beneath them, from left to right. In a faulty tree their depths may differ. */
export const bottom = bottomOf(root);

/** @type {Tree} */
export const tree = { roots: [root], noun: data.noun, cutsLabels: data.order === "text" };

/** @param {Level} level @param {number} depth @returns {StoredNode[]} */
function nodesOf(level, depth) {
  const isLastListed = !data.levels[depth + 1]?.nodes.length;
  return level.nodes.map(([id, len, entries, fill, previous, next, keys, childCount]) => ({
    id, len, fill, previous, next, childCount,
    keys: keys.map(([label, note, bytes]) => ({ label, note, bytes })),
    isFaulty: faulty.has(id),
    children: [],
    entriesBeneath: isLastListed && childCount > 0 ? entries : undefined,
  }));
}

/** @param {StoredNode} node @returns {StoredNode[]} */
function bottomOf(node) {
  return node.children.length > 0 ? node.children.flatMap(bottomOf) : [node];
}

/** The nodes from the root down to this one. @param {StoredNode} node @returns {StoredNode[]} */
export function lineage(node) {
  return node.parent ? [...lineage(node.parent), node] : [node];
}

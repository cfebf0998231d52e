// Finding a key as the tree does: down to the leaf of its least possible entry, then along the leaves.

import { counted, grouped, range } from "../drawing/dom.js";
import { bottom, data, lineage, root } from "./model.js";
import { ordinalOf, readings } from "./order.js";
/** @import { Marks } from "../drawing/layout.js" */
/** @import { StoredKey, StoredNode } from "./model.js" */
/** @import { Ordinal } from "./order.js" */

/**
 * @typedef {object} Holder A node of the bottom row that holds the key, or may.
 * @property {StoredNode} node
 * @property {number[]} hits The positions of the keys that are known to match.
 * @property {boolean} isCertain False if keys that are left out might match too.
 */
/**
 * @typedef {object} Search
 * @property {Holder[]} holders None if the key is surely missing.
 * @property {StoredNode} end The first holder, or else the leaf where the key would go.
 * @property {number} place Where it would go there.
 * @property {boolean} byPrefix Whether the index knows such a long text only by its start.
 */

/** `null` if the text is no key of this tree's type. @param {string} text @returns {Search | null} */
export function searchTyped(text) {
  const searches = readings(text).map(search);
  return searches.find(({ holders }) => holders.some(({ hits }) => hits.length > 0)) ?? searches.at(-1) ?? null;
}

/** @param {Ordinal} ordinal @returns {Search} */
export function search(ordinal) {
  const prefixLen = data.prefixLen ?? Infinity;
  const byPrefix = typeof ordinal === "string" && ordinal.length >= prefixLen;
  const low = byPrefix ? ordinal.slice(0, prefixLen) : ordinal;
  // No byte reaches U+0100, so this follows all that begins with `low`.
  const high = byPrefix ? `${low}\u0100` : low;
  const isBefore = (/** @type {StoredKey} */ key) => ordinalOf(key) < low;
  const isAfter = (/** @type {StoredKey} */ key) => ordinalOf(key) > high;
  const matches = (/** @type {StoredKey} */ key) => !isBefore(key) && !isAfter(key);

  /** @param {StoredNode} node @returns {Holder} */
  const examine = (node) => {
    const { keys, len } = node;
    if (node.childCount > 0) return { node, hits: [], isCertain: false };
    if (keys.length === len) return { node, hits: range(0, len).filter((at) => matches(keys[at])), isCertain: true };
    const [head, tail] = keys;
    if (matches(head) && matches(tail)) return { node, hits: range(0, len), isCertain: true };
    return { node, hits: [0, len - 1].filter((_, nth) => matches(keys[nth])), isCertain: isAfter(head) || isBefore(tail) };
  };

  // A separator with a RID divides duplicates, of which the first lie to its left.
  const first = descend((key) => isBefore(key) || (ordinalOf(key) === low && key.note === ""));
  const last = descend((key) => !isAfter(key));
  const reached = [first, ...bottom.slice(bottom.indexOf(first) + 1, bottom.indexOf(last) + 1)];
  // A separator outlives the entries that it was made for, so a leaf that is reached may hold none of them.
  const holders = reached.map(examine).filter(({ hits, isCertain }) => hits.length > 0 || !isCertain);
  const place = first.keys.every(isBefore) ? first.len : first.keys.filter(isBefore).length;
  return { holders, end: holders[0]?.node ?? first, place, byPrefix };
}

/** @param {(separator: StoredKey) => boolean} isPassed @returns {StoredNode} */
function descend(isPassed) {
  let node = root;
  while (node.children.length > 0) node = node.children[Math.min(node.keys.filter(isPassed).length, node.children.length - 1)];
  return node;
}

/** Lights the path, and the leaves that hold the key. @param {Search} found @returns {Marks} */
export function marksOf({ holders, end, place }) {
  /** @type {Marks} */
  const marks = { [end.id]: { kind: "lit", place } };
  for (let child = end; child.parent; child = child.parent) {
    const slot = child.parent.children.indexOf(child);
    marks[child.parent.id] = { kind: "lit", bounds: [slot - 1, slot], to: [child.id] };
  }
  holders.forEach(({ node, hits }, nth) => {
    marks[node.id] = { kind: "lit", hits, to: holders.slice(nth + 1, nth + 2).map((next) => next.node.id) };
  });
  return marks;
}

/** @param {Search} found @returns {string} */
export function verdict({ holders, end, byPrefix }) {
  const start = `${data.noun} ${end.id}`;
  if (end.childCount > 0) return `The search goes on beneath ${start}, in levels that are summarised.`;
  if (holders.length === 0) return `Not found. It would go in ${start}.`;
  const leaves = holders.length > 1 ? `${grouped(holders.length)} leaves from ${start}` : start;
  const count = holders.reduce((sum, { hits }) => sum + hits.length, 0);
  if (count === 0) return `If it exists, it is in ${leaves}.`;
  const entries = `${holders.every(({ isCertain }) => isCertain) ? "" : "at least "}${counted(count, "entry", "entries")}`;
  return `Found ${entries}${byPrefix ? ` with the same first ${data.prefixLen} bytes` : ""} in ${leaves}.`;
}

/** @param {Search} found @returns {string} */
export function route({ end }) {
  return `${data.noun === "page" ? "Pages" : "Nodes"} on the path: ${lineage(end).map(({ id }) => id).join(" → ")}`;
}

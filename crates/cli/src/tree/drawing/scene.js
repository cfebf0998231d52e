// Arranging the nodes: all of them, or one path with its neighbours. The browser lays them out.

import { clamp, element, range } from "./dom.js";
import { isOutline } from "./layout.js";
import { colourOf, drawBeneath, drawBrief, drawNode, drawStack } from "./nodes.js";
/** @import { Cursor } from "./cursor.js" */
/** @import { Layout, Marks, Spot } from "./layout.js" */

/** @typedef {{box: HTMLElement, spots: Spot[]}} Drawn A node, or a stack of them. */
/** @typedef {{content: HTMLElement, drawn: Drawn[]}} Scene Each level is drawn from left to right. */
/** @typedef {{nodes: number, keys: number}} Detail How many nodes, and keys of a leaf, on each side of the path. */

/** What a path may be drawn with, from the most. A neighbour on each side always stays. @type {Detail[]} */
export const DETAILS = [{ nodes: 2, keys: 3 }, { nodes: 1, keys: 3 }, { nodes: 1, keys: 2 }, { nodes: 1, keys: 1 }, { nodes: 1, keys: 0 }];
/** A node that is marked or on the path shows all its keys if it has no more than this, however little room there is. */
const FEW_KEYS = 5;
/** The most stacks on one side of the path. */
const MOST_STACKS = 4;

/** @param {Layout} layout @param {Marks} marks @returns {Scene} */
export function arrangeWhole(layout, marks) {
  /** @type {Drawn[]} */
  const drawn = [];
  /** @param {Spot[]} spots @returns {HTMLElement} */
  const subtrees = (spots) => element("div", "row", ...spots.map((spot) => {
    const box = drawNode(layout.tree, spot, marks[spot.node.id] ?? {}, range(0, spot.len));
    drawn.push({ box, spots: [spot] });
    return spot.children.length > 0 ? element("div", "column", box, subtrees(spot.children)) : box;
  }));
  return { content: subtrees(layout.roots), drawn };
}

/** @param {Layout} layout @param {Marks} marks @param {Cursor} cursor @param {Detail} detail @returns {Scene} */
export function arrangePath(layout, marks, cursor, detail) {
  /** @param {Spot} spot @returns {HTMLElement} */
  const single = (spot) => {
    const mark = marks[spot.node.id];
    /** @param {number[]} positions */
    const withKeys = (positions) => drawNode(layout.tree, spot, mark ?? {}, positions);
    const isOnPath = cursor.path[spot.depth] === spot;
    const isSmall = spot.len <= Math.max(2 * detail.keys, mark || isOnPath ? FEW_KEYS : 1);
    if (isSmall && !isOutline(spot)) return withKeys(range(0, spot.len));
    if (!isOnPath) return drawBrief(layout.tree, spot, mark ?? {});
    if (isOutline(spot)) return withKeys([0, spot.len - 1]);
    if (spot.node.id === cursor.opened) return Object.assign(withKeys(range(0, spot.len)), { ariaExpanded: "true" });
    if (spot === cursor.end) return withKeys(around(spot.len, cursor.at - detail.keys, 2 * detail.keys + 1));
    return withKeys(around(spot.len, cursor.path[spot.depth + 1].slot - detail.nodes, 2 * detail.nodes));
  };
  /** @param {Spot[]} run @returns {Drawn} */
  const draw = (run) => ({ box: run.length > 1 ? drawStack(run, marks) : single(run[0]), spots: run });

  const lines = cursor.path.map(({ parent, depth, column }) => {
    // The neighbours may have other parents, so that a leaf at the edge of its family has one on each side too.
    const near = layout.rows[depth].slice(Math.max(0, column - detail.nodes), column + detail.nodes + 1);
    const far = (parent?.children ?? layout.roots).filter((sibling) => !near.includes(sibling));
    const [left, right] = [far.filter((it) => it.column < column), far.filter((it) => it.column > column)];
    const leftRuns = alikeRuns(left.reverse(), marks).map((run) => run.reverse()).reverse();
    return [...leftRuns, ...near.map((spot) => [spot]), ...alikeRuns(right, marks)].map(draw);
  });
  const content = element("div", "column", ...lines.map((line) => element("div", "row", ...line.map(({ box }) => box))));
  if (!cursor.end.isLeaf) content.append(drawBeneath(cursor.end));
  return { content, drawn: lines.flat() };
}

/**
 * `count` of `len` positions, from about `wanted`. It never leaves out a single one, as saying so would take as much room.
 * @param {number} len @param {number} wanted @param {number} count @returns {number[]}
 */
function around(len, wanted, count) {
  const start = clamp(wanted, 0, len - count);
  const end = start + count;
  return range(start <= 1 ? 0 : start, end >= len - 1 ? len : end);
}

/**
 * Parts nodes into runs of one colour. The last run takes all that are left.
 * @param {Spot[]} spots From the path outwards. @param {Marks} marks @returns {Spot[][]}
 */
function alikeRuns(spots, marks) {
  const colours = spots.map((spot) => colourOf(spot, marks[spot.node.id]));
  const starts = range(0, spots.length).filter((nth) => colours[nth] !== colours[nth - 1]).slice(0, MOST_STACKS);
  return starts.map((start, nth) => spots.slice(start, starts[nth + 1]));
}

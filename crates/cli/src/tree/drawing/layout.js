// The tree as a page gives it to the drawing, and where each node stands in it.

/** @typedef {{label: string, note?: string}} Key The note, such as a RID, goes under the label. */
/**
 * @typedef {object} TreeNode
 * @property {number} id
 * @property {Key[]} keys All of them or, in an outline, the first and the last.
 * @property {TreeNode[]} children
 * @property {number} fill In percent.
 * @property {number | null} [previous]
 * @property {number | null} [next]
 * @property {number} [len] How many keys it has, if it is an outline.
 * @property {number} [entriesBeneath] Given for a branch whose children are left out.
 * @property {boolean} [isLoose] It has just been split off, so its parent does not point to it yet.
 * @property {boolean} [isFaulty]
 */
/**
 * @typedef {object} Tree
 * @property {TreeNode[]} roots There are two while the root splits.
 * @property {string} noun The word before the number of a node.
 * @property {boolean} cutsLabels Whether long labels are cut, which suits texts but not numbers.
 */
/**
 * How a node is set apart. Keys are given by their positions.
 * @typedef {object} Mark
 * @property {"lit" | "changed" | "new"} [kind]
 * @property {string} [tag] A word or two above the node.
 * @property {number[]} [hits] The keys that matter now.
 * @property {number[]} [bounds] The separators on either side of the way down.
 * @property {number} [place] Where a key would go.
 * @property {number[]} [to] The nodes to which its arrows are lit.
 */
/** @typedef {Record<number, Mark | undefined>} Marks By the ids of the nodes. */
/**
 * A node with its position in the tree.
 * @typedef {object} Spot
 * @property {TreeNode} node
 * @property {Spot | null} parent
 * @property {Spot[]} children
 * @property {number} slot Which of its parent's pointers leads to it.
 * @property {number} depth
 * @property {number} column Its position in its level.
 * @property {number} len How many keys it has.
 * @property {number} entries How many entries are in it or beneath it.
 * @property {boolean} isLeaf
 */

export class Layout {
  /** The levels from the root down, each from left to right. @type {Spot[][]} */
  rows = [];
  /** The nodes with nothing drawn beneath them. In a faulty tree their depths may differ. @type {Spot[]} */
  bottom = [];
  /** @type {Map<number, Spot>} */
  spots = new Map();

  /** @param {Tree} tree */
  constructor(tree) {
    this.tree = tree;
    this.roots = this.#add(tree.roots, null);
    /** The cells in the bottom row, were it drawn whole. An empty leaf has one. */
    this.breadth = this.bottom.reduce((sum, spot) => sum + Math.max(spot.entries, 1), 0);
  }

  /** @param {TreeNode[]} siblings @param {Spot | null} parent @returns {Spot[]} */
  #add(siblings, parent) {
    const depth = parent ? parent.depth + 1 : 0;
    let slot = -1;
    return siblings.map((node) => {
      const row = (this.rows[depth] ??= []);
      const len = node.len ?? node.keys.length;
      const isLeaf = node.children.length === 0 && node.entriesBeneath === undefined;
      if (!node.isLoose) slot += 1;
      /** @type {Spot} */
      const spot = { node, parent, children: [], slot, depth, column: row.length, len, entries: 0, isLeaf };
      row.push(spot);
      this.spots.set(node.id, spot);
      if (node.children.length === 0) this.bottom.push(spot);
      spot.children = this.#add(node.children, spot);
      spot.entries = isLeaf ? len : node.entriesBeneath ?? entriesIn(spot.children);
      return spot;
    });
  }
}

/** @param {Spot[]} spots @returns {number} */
export function entriesIn(spots) {
  return spots.reduce((sum, spot) => sum + spot.entries, 0);
}

/** The nodes from the root down to this one. @param {Spot} spot @returns {Spot[]} */
export function pathTo(spot) {
  return spot.parent ? [...pathTo(spot.parent), spot] : [spot];
}

/** @param {Spot} spot @returns {boolean} */
export function isOutline(spot) {
  return spot.node.keys.length < spot.len;
}

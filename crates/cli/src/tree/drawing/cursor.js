// Where the user is in the tree. The path runs from the root through the cursor's node to the bottom.

import { clamp } from "./dom.js";
import { isOutline, pathTo } from "./layout.js";
/** @import { Layout, Marks, Spot } from "./layout.js" */

/** How many nodes Page Up and Page Down pass. */
const LEAP = 10;

export class Cursor {
  /** @type {Spot[]} */
  path = [];
  /** The position that is kept in sight in the last node of the path. */
  at = 0;
  /** The position of the key that has the keyboard, if one has. @type {number | null} */
  key = null;
  /** The id of the node that shows all its keys. @type {number | null} */
  opened = null;
  depth = 0;

  get spot() {
    return this.path[this.depth];
  }

  get end() {
    return this.path[this.path.length - 1];
  }

  /** Finds its nodes again in a changed tree, or else the nearest ancestor. @param {Layout} layout */
  follow(layout) {
    const [spot, end] = [this.path.slice(0, this.depth + 1), this.path].map((path) => (
      path.map(({ node }) => layout.spots.get(node.id)).findLast(Boolean)
    ));
    this.path = end ? pathTo(end) : [];
    this.key = null;
    if (layout.roots.length > 0) this.moveTo(spot ?? layout.roots[0], {});
  }

  /**
   * Keeps as much of the path as it can. Beneath that it follows the marks, or else the side nearest to the old path.
   * @param {Spot} spot @param {Marks} marks
   */
  moveTo(spot, marks) {
    const old = this.path;
    const path = pathTo(spot);
    const fork = path.findIndex((it, depth) => it !== old[depth]);
    const isLeftward = fork >= 0 && fork < old.length && path[fork].column < old[fork].column;
    for (let last = spot; last.children.length > 0; path.push(last)) {
      const { children } = last;
      const nearest = children[isLeftward ? children.length - 1 : 0];
      last = children.find((child) => child === old[child.depth]) ?? children.find(({ node }) => marks[node.id]) ?? nearest;
    }
    const hasMoved = path.at(-1) !== old.at(-1);
    Object.assign(this, { path, depth: spot.depth, key: null });
    if (hasMoved) this.at = this.#markedPosition(marks) ?? (isLeftward ? this.end.len - 1 : 0);
  }

  /** Goes to a node, and to what is marked in it. The path follows its lit arrow. @param {Spot} spot @param {Marks} marks */
  jumpTo(spot, marks) {
    this.moveTo(spot.children.find(({ node }) => marks[spot.node.id]?.to?.includes(node.id)) ?? spot, marks);
    this.depth = spot.depth;
    this.at = this.#markedPosition(marks) ?? this.at;
  }

  /** @param {Marks} marks @returns {number | undefined} */
  #markedPosition(marks) {
    const mark = marks[this.end.node.id];
    return mark?.hits?.[0] ?? mark?.place;
  }

  /** The node that a key of the keyboard leads to, if it is one that moves. @param {string} name @param {Layout} layout */
  target(name, layout) {
    const { spot } = this;
    const row = spot.children.length > 0 ? layout.rows[spot.depth] : layout.bottom;
    const along = (/** @type {number} */ step) => row[clamp(row.indexOf(spot) + step, 0, row.length - 1)];
    /** @type {Record<string, Spot | undefined>} */
    const targets = {
      ArrowUp: spot.parent ?? spot,
      ArrowDown: this.path[spot.depth + 1] ?? spot,
      ArrowLeft: along(-1),
      ArrowRight: along(1),
      PageUp: along(-LEAP),
      PageDown: along(LEAP),
      Home: along(-Infinity),
      End: along(Infinity),
    };
    return targets[name];
  }

  /** Goes to the next or previous key of its node. In a branch, the path follows. @param {number} step @param {Marks} marks */
  stepKey(step, marks) {
    const { spot } = this;
    if (spot.len === 0) return;
    const start = spot === this.end ? this.at : this.path[spot.depth + 1].slot - 1;
    let key = clamp(this.key === null ? start : this.key + step, 0, spot.len - 1);
    if (isOutline(spot)) key = step < 0 ? 0 : spot.len - 1;
    if (spot === this.end) this.at = key;
    else this.moveTo(spot.children.find(({ slot }) => slot === key + 1) ?? spot, marks);
    Object.assign(this, { depth: spot.depth, key });
  }
}

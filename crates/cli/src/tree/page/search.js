// @ts-check
// Finding a key as the tree does: down to the leaf of its least possible entry, then along the leaves.

/**
 * @typedef {object} Search
 * @property {(key: Key) => boolean} isBefore Whether a stored key is less than the one sought.
 * @property {(key: Key) => boolean} matches
 * @property {TreeNode[]} path From the root to the bottom row.
 * @property {TreeNode[]} reached The nodes of the bottom row that may hold the key.
 * @property {number} count The entries known to match.
 * @property {boolean} isCertain False if keys that are left out might match too.
 * @property {boolean} byPrefix Whether the index knows such a long text only by its start.
 */

/** `null` if the text is no key of this tree's type. @param {string} text @returns {Search | null} */
function searchTyped(text) {
  const ordinal = order.parse(text);
  if (ordinal === null) return null;
  const literal = search(ordinal);
  const retry = literal.count === 0 && typeof ordinal === "string" && unescaped(ordinal) !== ordinal;
  return retry ? search(unescaped(ordinal)) : literal;
}

/** @param {Ordinal} ordinal @returns {Search} */
function search(ordinal) {
  const prefixLen = tree.prefixLen ?? Infinity;
  const byPrefix = typeof ordinal === "string" && ordinal.length >= prefixLen;
  const low = byPrefix ? ordinal.slice(0, prefixLen) : ordinal;
  // No byte reaches U+0100, so this follows all that begins with `low`.
  const high = byPrefix ? `${low}\u0100` : low;
  const isBefore = (/** @type {Key} */ key) => ordinalOf(key) < low;
  const isAfter = (/** @type {Key} */ key) => ordinalOf(key) > high;
  const matches = (/** @type {Key} */ key) => !isBefore(key) && !isAfter(key);

  // A separator with a RID divides duplicates, of which the first lie to its left.
  const first = descend((key) => isBefore(key) || (ordinalOf(key) === low && key[1] === ""));
  const last = descend((key) => !isAfter(key));
  const reached = bottom.slice(first.rank, Math.max(first.rank, last.rank) + 1);

  let count = 0;
  let isCertain = first.isLeaf;
  for (const leaf of reached.filter((node) => node.isLeaf)) {
    const ends = [...leaf.keys.slice(0, 1), ...leaf.keys.slice(-1)];
    if (ends.every(matches)) {
      count += leaf.len;
    } else {
      count += leaf.keys.filter(matches).length;
      if (isOutline(leaf) && !isAfter(ends[0]) && !isBefore(ends[1])) isCertain = false;
    }
  }
  return { isBefore, matches, path: pathTo(first), reached, count, isCertain, byPrefix };
}

/** @param {(separator: Key) => boolean} isPassed @returns {TreeNode} */
function descend(isPassed) {
  let node = root;
  while (node.children.length > 0) node = node.children[Math.min(node.keys.filter(isPassed).length, node.children.length - 1)];
  return node;
}

/** Whether a search reads a node. @param {Search | null} found @param {TreeNode} node @returns {boolean} */
function isLit(found, node) {
  if (!found) return false;
  return found.path[node.depth] === node || found.reached[node.rank - found.reached[0].rank] === node;
}

/** @param {Search} found @returns {string} */
function verdict({ reached, count, isCertain, byPrefix }) {
  const [first] = reached;
  const start = `${tree.noun} ${first.page}`;
  if (!first.isLeaf) return `The search goes on beneath ${start}, in levels that are summarised.`;
  const place = reached.length > 1 ? `${grouped(reached.length)} leaves from ${start}` : start;
  if (count === 0) {
    return isCertain ? `Not found. It would go in ${start}.` : `If it exists, it is in ${place}.`;
  }
  const entries = `${isCertain ? "" : "at least "}${counted(count, "entry", "entries")}`;
  return `Found ${entries}${byPrefix ? ` with the same first ${tree.prefixLen} bytes` : ""} in ${place}.`;
}

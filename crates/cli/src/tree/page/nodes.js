// @ts-check
// Drawing one node, or a stack that stands for several.

/** A longer label is cut. Its tooltip has all of it. */
const LABEL_LEN = 16;

/**
 * @param {TreeNode} node
 * @param {number[]} positions Which of its keys to show. Each run of others becomes one cell.
 * @param {Search | null} found
 * @returns {HTMLElement}
 */
function drawNode(node, positions, found) {
  const lit = isLit(found, node) ? found : null;
  const keys = positions.map((at) => node.keys[Math.min(at, node.keys.length - 1)]);
  const labels = shortLabels(keys.map(([label]) => label));
  const taken = lit?.path[node.depth + 1]?.slot ?? NaN;
  const isMissing = lit?.count === 0 && lit.isCertain && lit.reached[0] === node;
  const place = !isMissing ? NaN : node.keys.every(lit.isBefore) ? node.len : node.keys.filter(lit.isBefore).length;

  const cells = element("div", "cells");
  /** What stands before the key at this position. @param {number} at */
  const addJoint = (at) => {
    if (at === place) cells.append(element("div", "place"));
    if (node.isLeaf) return;
    const port = cells.appendChild(element("div", at === taken ? "port taken" : "port"));
    port.dataset.slot = String(at);
  };
  let next = 0;
  if ((positions[0] ?? 0) === 0) addJoint(0);
  positions.forEach((at, nth) => {
    if (at > next) {
      cells.append(drawGap(node, next, at));
      addJoint(at);
    }
    const cell = cells.appendChild(drawKey(keys[nth], labels[nth]));
    cell.classList.toggle("hit", node.isLeaf && Boolean(lit?.matches(keys[nth])));
    cell.classList.toggle("bound", at === taken || at + 1 === taken);
    addJoint((next = at + 1));
  });
  if (next < node.len) cells.append(drawGap(node, next, node.len));
  if (node.len === 0) cells.append(element("div", "cell gap", element("span", "", "empty")));

  const box = element("div", `node ${kindOf(node)}${lit ? " lit" : ""}`, drawCaption(node), cells);
  box.classList.toggle("faulty", faulty.has(node.page));
  box.dataset.page = String(node.page);
  box.onclick = () => goTo(middleOf(node));
  return box;
}

/** @param {TreeNode} node @returns {HTMLElement} */
function drawCaption(node) {
  // A tight scene has `p7` for `page 7`.
  const name = element("b", "", tree.noun[0], element("span", "", `${tree.noun.slice(1)} `), String(node.page));
  const caption = element("div", "caption", name, `${node.fill}%`);
  caption.style.setProperty("--fill", `${node.fill}%`);
  const links = tree.noun === "page" ? `previous leaf: ${node.previous ?? "none"}, next leaf: ${node.next ?? "none"}` : "";
  caption.title = `${counted(node.len, "key", "keys")}, ${node.fill}% full\n`
    + (node.isLeaf ? links : `${counted(node.entries, "entry", "entries")} beneath`);
  return caption;
}

/** @param {TreeNode} node @returns {string} */
function kindOf(node) {
  return node.isLeaf ? "leaf" : "branch";
}

/** @param {Key} key @param {string} text @returns {HTMLElement} */
function drawKey(key, text) {
  const [label, rid] = key;
  const cell = element("div", "cell key", element("span", "", text), element("small", "", rid));
  cell.title = label;
  cell.onclick = (event) => {
    event.stopPropagation();
    findKey(key);
  };
  return cell;
}

/**
 * Stands for the keys from `start` to before `end`.
 * @param {TreeNode} node @param {number} start @param {number} end @returns {HTMLElement}
 */
function drawGap(node, start, end) {
  const cell = element("div", "cell gap", element("span", "", grouped(end - start)), element("small", "", "more"));
  if (node.isLeaf) {
    cell.onclick = (event) => {
      event.stopPropagation();
      goTo(node, start === 0 ? end - 1 : start);
    };
  }
  return cell;
}

/** Siblings that are not drawn. @param {TreeNode[]} nodes @param {Search | null} found @returns {HTMLElement} */
function drawStack(nodes, found) {
  const middle = nodes[nodes.length >> 1];
  const entries = nodes.reduce((sum, node) => sum + node.entries, 0);
  const names = middle.isLeaf ? counted(nodes.length, "leaf", "leaves") : counted(nodes.length, "branch", "branches");
  const stack = element("div", `stack ${kindOf(middle)}`, element("b", "", names), counted(entries, "entry", "entries"));
  stack.classList.toggle("lit", nodes.some((node) => isLit(found, node)));
  stack.onclick = () => goTo(middleOf(middle));
  return stack;
}

/** The summarised levels under a branch of the bottom row. @param {TreeNode} node @returns {HTMLElement} */
function drawBeneath(node) {
  const levels = counted(tree.levels.length - rows.length, "more level", "more levels");
  return element("div", "stack beneath leaf", element("b", "", counted(node.entries, "entry", "entries")), levels);
}

/** Cuts long labels so that the part in which they differ stays. @param {string[]} labels @returns {string[]} */
function shortLabels(labels) {
  if (tree.order !== "text") return labels;
  const texts = labels.map((label) => Array.from(label));
  const long = texts.filter((text) => text.length > LABEL_LEN);
  const shared = Math.max(0, long[0]?.findIndex((letter, at) => long.some((text) => text[at] !== letter)) ?? 0);
  const start = shared > LABEL_LEN / 2 ? shared - 3 : 0;
  return texts.map((text) => {
    if (text.length <= LABEL_LEN) return text.join("") || '""';
    const end = start + LABEL_LEN - 2;
    return `${start > 0 ? "…" : ""}${text.slice(start, end).join("")}${end < text.length ? "…" : ""}`;
  });
}

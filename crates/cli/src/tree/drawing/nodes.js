// Drawing one node, or a stack that stands for several.

import { counted, element, grouped } from "./dom.js";
import { entriesIn, isOutline } from "./layout.js";
/** @import { Key, Mark, Marks, Spot, Tree } from "./layout.js" */

/** A longer label is cut. Its tooltip has all of it. */
const LABEL_LEN = 16;

/**
 * @param {Tree} tree @param {Spot} spot @param {Mark} mark
 * @param {number[]} positions Which of its keys to show. Each run of others becomes one cell.
 * @returns {HTMLElement}
 */
export function drawNode(tree, spot, mark, positions) {
  const takenSlots = spot.children.filter(({ node }) => !node.isLoose && mark.to?.includes(node.id)).map(({ slot }) => slot);
  const cells = element("div", "cells");
  /** What stands before the key at this position. @param {number} at */
  const addJoint = (at) => {
    if (at === mark.place) cells.append(element("div", "place"));
    if (spot.isLeaf) return;
    const port = cells.appendChild(element("div", takenSlots.includes(at) ? "port taken" : "port"));
    port.dataset.slot = String(at);
  };
  /** @param {number} count */
  const addGap = (count) => cells.append(element("div", "cell gap", element("span", "", grouped(count)), element("small", "", "more")));

  let next = 0;
  if ((positions[0] ?? 0) === 0) addJoint(0);
  drawKeys(tree, spot, mark, positions).forEach((key, nth) => {
    const at = positions[nth];
    if (at > next) {
      addGap(at - next);
      addJoint(at);
    }
    cells.append(key);
    addJoint((next = at + 1));
  });
  if (next < spot.len) addGap(spot.len - next);
  if (spot.len === 0) cells.append(element("div", "cell empty", element("span", "", "empty")));

  const box = drawBox(tree, spot, mark, cells);
  if (positions.length < spot.len && !isOutline(spot)) box.ariaExpanded = "false";
  return box;
}

/** A neighbour of the path, as its first key above its last. @param {Tree} tree @param {Spot} spot @param {Mark} mark */
export function drawBrief(tree, spot, mark) {
  const box = drawBox(tree, spot, mark, element("div", "cells", ...drawKeys(tree, spot, mark, [0, spot.len - 1])));
  box.classList.add("brief");
  box.classList.toggle("range", spot.len > 2);
  return box;
}

/** @param {Tree} tree @param {Spot} spot @param {Mark} mark @param {HTMLElement} cells @returns {HTMLElement} */
function drawBox({ noun }, spot, mark, cells) {
  const { node } = spot;
  // A tight scene has `p7` for `page 7`.
  const name = element("b", "", noun[0], element("span", "", `${noun.slice(1)} `), String(node.id));
  const caption = element("div", "caption", name, element("i", "", `${node.fill}%`));
  caption.style.setProperty("--fill", `${node.fill}%`);
  caption.title = describe(noun, spot);

  const box = element("div", `node ${colourOf(spot, mark)}`, caption, cells);
  if (mark.tag) box.append(element("div", "tag", mark.tag));
  box.classList.toggle("loose", Boolean(node.isLoose));
  box.dataset.id = String(node.id);
  const labels = Array.from(cells.querySelectorAll(".cell"), (cell) => cell.ariaLabel ?? cell.textContent);
  const ariaLabel = [caption.title, mark.tag ?? mark.kind, node.isFaulty && "faulty", labels.join(", ")].filter(Boolean).join("; ");
  return Object.assign(box, { role: "group", ariaLabel });
}

/** @param {string} noun @param {Spot} spot @returns {string} */
function describe(noun, spot) {
  const { id, fill, previous, next } = spot.node;
  const facts = [`${kindOf(spot)}, ${noun} ${id}`, counted(spot.len, "key", "keys"), `${fill}% full`];
  if (!spot.isLeaf) facts.push(`${counted(spot.entries, "entry", "entries")} beneath`);
  if (typeof previous === "number") facts.push(`after ${noun} ${previous}`);
  if (typeof next === "number") facts.push(`before ${noun} ${next}`);
  return facts.join(", ");
}

/** @param {Spot} spot @returns {string} */
function kindOf(spot) {
  return spot.isLeaf ? "leaf" : "branch";
}

/** The classes that give a node its colour. @param {Spot} spot @param {Mark | undefined} mark @returns {string} */
export function colourOf(spot, mark) {
  return [kindOf(spot), mark?.kind, spot.node.isFaulty && "faulty"].filter(Boolean).join(" ");
}

/** The key at a position. An outline has only the first and the last. @param {Spot} spot @param {number} at @returns {Key} */
function keyAt({ node: { keys } }, at) {
  return keys[Math.min(at, keys.length - 1)];
}

/** @param {Tree} tree @param {Spot} spot @param {Mark} mark @param {number[]} positions @returns {HTMLElement[]} */
function drawKeys(tree, spot, mark, positions) {
  const keys = positions.map((at) => keyAt(spot, at));
  const labels = keys.map(({ label }) => label || '""');
  const texts = tree.cutsLabels ? shortLabels(labels) : labels;
  const hits = new Set(mark.hits);
  return positions.map((at, nth) => {
    const cell = element("div", "cell key", element("span", "", texts[nth]), element("small", "", keys[nth].note ?? ""));
    cell.classList.toggle("hit", hits.has(at));
    cell.classList.toggle("bound", Boolean(mark.bounds?.includes(at)));
    cell.dataset.at = String(at);
    return Object.assign(cell, { role: "button", title: labels[nth], ariaLabel: labels[nth] });
  });
}

/** Cuts long labels so that the part in which they differ stays. @param {string[]} labels @returns {string[]} */
function shortLabels(labels) {
  const texts = labels.map((label) => Array.from(label));
  const long = texts.filter((text) => text.length > LABEL_LEN);
  const shared = Math.max(0, long[0]?.findIndex((letter, at) => long.some((text) => text[at] !== letter)) ?? 0);
  const start = shared > LABEL_LEN / 2 ? shared - 3 : 0;
  return texts.map((text) => {
    if (text.length <= LABEL_LEN) return text.join("");
    const end = start + LABEL_LEN - 2;
    return `${start > 0 ? "…" : ""}${text.slice(start, end).join("")}${end < text.length ? "…" : ""}`;
  });
}

/** Siblings that are not drawn. The stack has a colour only if all of them do. @param {Spot[]} spots @param {Marks} marks */
export function drawStack(spots, marks) {
  const [first] = spots;
  const colours = new Set(spots.map((spot) => colourOf(spot, marks[spot.node.id])));
  const [colour] = colours.size === 1 ? colours : [kindOf(first)];
  const names = `${grouped(spots.length)} ${first.isLeaf ? "leaves" : "branches"}`;
  return element("div", `stack ${colour}`, element("b", "", names), counted(entriesIn(spots), "entry", "entries"));
}

/** The summarised levels under a branch of the bottom row. @param {Spot} spot @returns {HTMLElement} */
export function drawBeneath(spot) {
  return element("div", "beneath leaf", element("b", "", counted(spot.entries, "entry", "entries")), "in levels not drawn");
}

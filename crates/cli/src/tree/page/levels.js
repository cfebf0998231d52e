// The table of levels. Its strips show each node's fill, and serve as a map of the tree.

import { byId, element, grouped, range } from "../drawing/dom.js";
import { data, rows } from "./model.js";
/** @import { Marks } from "../drawing/layout.js" */
/** @import { StoredNode } from "./model.js" */

const MOST_BARS = 200;

/** The bars of each strip, with the nodes that each stands for. */
const strips = rows.map((row) => {
  const count = Math.min(row.length, MOST_BARS);
  const edge = (/** @type {number} */ bar) => Math.floor((bar * row.length) / count);
  return range(0, count).map((bar) => row.slice(edge(bar), edge(bar + 1))).map((nodes) => ({ nodes, bar: drawBar(nodes) }));
});

/** @param {(id: number) => void} goTo Is told of a click on a bar. */
export function drawLevels(goTo) {
  for (const { nodes, bar } of strips.flat()) bar.onclick = () => goTo(nodes[0].id);
  byId("levels").replaceChildren(...data.levels.map((level, depth) => {
    const name = depth === 0 ? "Root" : depth === data.levels.length - 1 ? "Leaves" : "Branches";
    const spread = level.least < level.most ? `${level.least} – ${level.most}%` : "";
    const figures = [grouped(level.nodeCount), grouped(level.keyCount), `${level.fill}%`, spread];
    const strip = strips[depth] ? element("div", "strip", ...strips[depth].map(({ bar }) => bar)) : "summarised";
    const cells = [...figures, strip].map((content) => element("td", "", content));
    return element("tr", "", element("th", "", `${depth + 1} · ${name}`), ...cells);
  }));
}

/** @param {Marks} marks @param {number[]} path The ids of the nodes where the user is. */
export function markLevels(marks, path) {
  strips.forEach((strip, depth) => {
    for (const { nodes, bar } of strip) {
      bar.classList.toggle("lit", nodes.some(({ id }) => marks[id]));
      bar.classList.toggle("here", nodes.some(({ id }) => id === path[depth]));
    }
  });
}

/** @param {StoredNode[]} nodes @returns {HTMLElement} */
function drawBar(nodes) {
  const fill = Math.round(nodes.reduce((sum, node) => sum + node.fill, 0) / nodes.length);
  const bar = element("div", "");
  bar.style.setProperty("--fill", `${fill}%`);
  bar.title = `${nodes.length > 1 ? `${grouped(nodes.length)} nodes from ` : ""}${data.noun} ${nodes[0].id}: ${fill}% full`;
  return bar;
}

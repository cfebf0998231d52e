// @ts-check
// The table of levels. Its strips show each node's fill, and serve as a map of the tree.

const MOST_BARS = 200;

/** The nodes that each bar of each strip stands for. */
const bars = rows.map((row) => {
  const count = Math.min(row.length, MOST_BARS);
  const edge = (/** @type {number} */ bar) => Math.floor((bar * row.length) / count);
  return range(0, count).map((bar) => row.slice(edge(bar), edge(bar + 1)));
});

/** @param {TreeNode[]} path The nodes to mark. @param {boolean} lit Whether a search took it. */
function drawLevels(path, lit) {
  byId("levels").replaceChildren(...tree.levels.map((level, depth) => {
    const isLeaf = depth === tree.levels.length - 1;
    const name = depth === 0 ? "Root" : isLeaf ? "Leaves" : "Branches";
    const spread = level.least < level.most ? `${level.least} – ${level.most}%` : "";
    const figures = [grouped(level.nodeCount), grouped(level.keyCount), `${level.fill}%`, spread];
    const strip = bars[depth] ? element("div", "strip", ...bars[depth].map((nodes) => drawBar(nodes, path[depth], lit))) : "summarised";
    const cells = [...figures, strip].map((content) => element("td", "", content));
    return element("tr", isLeaf ? "leaf" : "branch", element("th", "", `${depth + 1} · ${name}`), ...cells);
  }));
}

/** @param {TreeNode[]} nodes @param {TreeNode | undefined} marked @param {boolean} lit @returns {HTMLElement} */
function drawBar(nodes, marked, lit) {
  const fill = Math.round(nodes.reduce((sum, node) => sum + node.fill, 0) / nodes.length);
  const bar = element("div", !marked || !nodes.includes(marked) ? "" : lit ? "here lit" : "here");
  bar.style.setProperty("--fill", `${fill}%`);
  bar.title = `${nodes.length > 1 ? `${grouped(nodes.length)} nodes from ` : ""}${tree.noun} ${nodes[0].page}: ${fill}% full`;
  bar.onclick = () => goTo(middleOf(nodes[0]));
  return bar;
}

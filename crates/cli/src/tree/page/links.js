// @ts-check
// The arrows from branches to children and between leaves, drawn once the nodes have their places.

const SVG = "http://www.w3.org/2000/svg";
/** The length of an arrow to a leaf that is not drawn. */
const STUB_LEN = 26;

/** @param {Drawn[]} drawn In each level, from left to right. @param {Search | null} found */
function drawLinks(drawn, found) {
  const svg = document.createElementNS(SVG, "svg");
  svg.id = "links";
  /** @param {string} kind @param {boolean} lit @param {string} shape */
  const add = (kind, lit, shape) => {
    const path = svg.appendChild(document.createElementNS(SVG, "path"));
    path.setAttribute("class", lit ? `${kind} lit` : kind);
    path.setAttribute("d", shape);
  };
  /** @param {HTMLElement} from @param {number} x @param {HTMLElement} to @param {string} kind @param {boolean} lit */
  const addChildLink = (from, x, to, kind, lit) => {
    const y = from.offsetTop + from.offsetHeight;
    const [endX, endY] = [to.offsetLeft + to.offsetWidth / 2, to.offsetTop - 4];
    const bend = (endY - y) * 0.6;
    add(kind, lit, `M${x} ${y} C${x} ${y + bend} ${endX} ${endY - 6 - bend} ${endX} ${endY - 6}`);
    add("head", lit, `M${endX} ${endY - 6} v6 m-6 -7 l6 7 l6 -7`);
  };
  const boxes = new Map(drawn.map(({ box, nodes }) => [nodes[0], box]));

  for (const { box, nodes } of drawn) {
    const [{ parent, slot }] = nodes;
    const above = parent && boxes.get(parent);
    if (!above) continue;
    // A stack hangs from the port of its node that is nearest to those that are drawn.
    const nearest = slot === 0 ? nodes.length - 1 : slot;
    // A faulty branch may have more children than ports.
    const port = /** @type {HTMLElement} */ (above.querySelector(`[data-slot="${nearest}"]`) ?? above.querySelector(".cells > :last-child"));
    const x = above.offsetLeft + above.clientLeft + port.offsetLeft + port.offsetWidth / 2;
    addChildLink(above, x, box, nodes.length > 1 ? "child many" : "child", found?.path.includes(nodes[0]) ?? false);
  }

  const beneath = /** @type {HTMLElement | null} */ (document.querySelector(".beneath"));
  const last = boxes.get(view.focus.node);
  if (beneath && last) addChildLink(last, last.offsetLeft + last.offsetWidth / 2, beneath, "child many", isLit(found, view.focus.node));

  /** Clear of a box, and of the edges behind a stack. @param {HTMLElement} box */
  const rightOf = (box) => box.offsetLeft + box.offsetWidth + (box.matches(".stack") ? 12 : 4);
  const leaves = drawn.filter(({ nodes }) => nodes[0].isLeaf);
  leaves.forEach(({ box, nodes }, nth) => {
    const [first, final] = [nodes[0], nodes[nodes.length - 1]];
    const [left, right, y] = [box.offsetLeft - 4, rightOf(box), box.offsetTop + 46];
    const [before, after] = [leaves[nth - 1]?.box, leaves[nth + 1]?.box];
    if (final.next !== null) {
      const end = after ? after.offsetLeft - 4 : right + STUB_LEN;
      const isWalked = isLit(found, final) && found?.reached.at(-1) !== final;
      add("sibling next", isWalked, `M${right} ${y} H${end} m-6 -5 l6 5 l-6 5`);
    }
    if (first.previous !== null) {
      const end = before ? rightOf(before) : left - STUB_LEN;
      add("sibling previous", false, `M${left} ${y + 16} H${end} m6 -5 l-6 5 l6 5`);
    }
  });
  scene.prepend(svg);
}

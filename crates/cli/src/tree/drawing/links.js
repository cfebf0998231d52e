// The arrows from branches to children and between leaves, drawn once the nodes have their places.

import { clamp } from "./dom.js";
/** @import { Marks, Spot } from "./layout.js" */
/** @import { Drawn } from "./scene.js" */

/** @typedef {{kind: string, isLit: boolean, shape: string}} Arrow The shape is an SVG path. */

const SVG = "http://www.w3.org/2000/svg";
/** The length of an arrow to a leaf that is not drawn beside it. */
const STUB_LEN = 18;

/**
 * @param {Drawn[]} drawn @param {Marks} marks @param {Spot} end The last node of the path.
 * @param {HTMLElement | null} beneath Stands for the levels under it, if they are left out.
 * @returns {SVGElement}
 */
export function drawLinks(drawn, marks, end, beneath) {
  /** @param {Spot} from @param {number | null | undefined} to */
  const isLit = (from, to) => typeof to === "number" && Boolean(marks[from.node.id]?.to?.includes(to));
  const boxes = new Map(drawn.filter(({ box }) => box.matches(".node")).map(({ box, spots }) => [spots[0], box]));
  /** @type {Arrow[]} */
  const arrows = [];

  for (const { box, spots } of drawn) {
    const [{ parent, node }] = spots;
    const above = parent && boxes.get(parent);
    if (!above || node.isLoose) continue;
    const shape = downward(portOf(above, spots), above, box);
    arrows.push({ kind: spots.length > 1 ? "child many" : "child", isLit: spots.some((it) => isLit(parent, it.node.id)), shape });
  }

  const last = boxes.get(end);
  if (last && beneath) {
    arrows.push({ kind: "child many", isLit: marks[end.node.id]?.kind === "lit", shape: downward(middleOf(last), last, beneath) });
  }

  const leaves = drawn.filter(({ spots }) => spots[0].isLeaf);
  leaves.forEach(({ box, spots }, nth) => {
    const [first, final] = [spots[0], spots[spots.length - 1]];
    const [before, after] = [leaves[nth - 1], leaves[nth + 1]];
    const [left, right, y] = [leftOf(box), rightOf(box), box.offsetTop + 46];
    if (typeof final.node.next === "number") {
      const x = after?.spots[0].node.id === final.node.next ? leftOf(after.box) : right + STUB_LEN;
      arrows.push({ kind: "sibling next", isLit: isLit(final, final.node.next), shape: `M${right} ${y} H${x} m-6 -5 l6 5 l-6 5` });
    }
    if (typeof first.node.previous === "number") {
      const x = before?.spots.at(-1)?.node.id === first.node.previous ? rightOf(before.box) : left - STUB_LEN;
      const shape = `M${left} ${y + 16} H${x} m6 -5 l-6 5 l6 5`;
      arrows.push({ kind: "sibling previous", isLit: isLit(first, first.node.previous), shape });
    }
  });

  const svg = document.createElementNS(SVG, "svg");
  svg.classList.add("links");
  // Lit arrows come last, so that they lie on top.
  for (const { kind, isLit, shape } of arrows.sort((a, b) => Number(a.isLit) - Number(b.isLit))) {
    const path = svg.appendChild(document.createElementNS(SVG, "path"));
    path.setAttribute("class", isLit ? `${kind} lit` : kind);
    path.setAttribute("d", shape);
  }
  return svg;
}

/** Where the arrow to these children leaves their parent's box. @param {HTMLElement} box @param {Drawn["spots"]} children */
function portOf(box, children) {
  const { slot, parent } = children[children.length >> 1];
  const share = clamp((slot + 0.5) / (parent?.children.length ?? 1), 0.08, 0.92);
  if (box.matches(".brief, [aria-expanded=true]")) return box.offsetLeft + box.offsetWidth * share;
  const ports = /** @type {HTMLElement[]} */ ([...box.querySelectorAll(".port")]);
  const own = ports.find((port) => Number(port.dataset.slot) === slot);
  // A pointer that is not drawn is among the "more" at one end. A faulty branch may also have more children than pointers.
  const port = own ?? box.querySelector(slot < Number(ports[0].dataset.slot) ? ".cells > :first-child" : ".cells > :last-child");
  return box.offsetLeft + box.clientLeft + middleOf(/** @type {HTMLElement} */ (port));
}

/** @param {number} x @param {HTMLElement} from @param {HTMLElement} to @returns {string} */
function downward(x, from, to) {
  const y = from.offsetTop + from.offsetHeight;
  const [endX, endY] = [middleOf(to), to.offsetTop - 4];
  const bend = (endY - y) * 0.6;
  return `M${x} ${y} C${x} ${y + bend} ${endX} ${endY - 6 - bend} ${endX} ${endY - 6} v6 m-6 -7 l6 7 l6 -7`;
}

/** @param {HTMLElement} box @returns {number} */
function middleOf(box) {
  return box.offsetLeft + box.offsetWidth / 2;
}

/** @param {HTMLElement} box @returns {number} */
function leftOf(box) {
  return box.offsetLeft - 4;
}

/** Clear of a box, and of the edges behind a stack. @param {HTMLElement} box @returns {number} */
function rightOf(box) {
  return box.offsetLeft + box.offsetWidth + (box.matches(".stack") ? 12 : 4);
}

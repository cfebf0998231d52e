// A picture of a B+ tree that can be explored with a mouse, fingers or the keyboard.
//
// A page gives it a tree and marks (layout.js). Each change draws the scene anew: nodes.js makes the boxes, scene.js arranges
// them around the cursor (cursor.js), links.js adds the arrows, and viewport.js scales and scrolls the result.

import { Cursor } from "./cursor.js";
import { clamp } from "./dom.js";
import { enableGestures } from "./gestures.js";
import { isOutline, Layout } from "./layout.js";
import { drawLinks } from "./links.js";
import { arrangePath, arrangeWhole, DETAILS } from "./scene.js";
import { Toolbar } from "./toolbar.js";
import { centreOf, LEGIBLE, Viewport } from "./viewport.js";
/** @import { Marks, Spot, Tree, TreeNode } from "./layout.js" */
/** @import { Drawn, Scene } from "./scene.js" */
/** @import { Legend } from "./toolbar.js" */
/** @import { Sight } from "./viewport.js" */

/**
 * @typedef {object} DrawingOptions
 * @property {Legend} legend
 * @property {(node: TreeNode, at: number | null) => void} [onChoose] The user chose a node, or its key at a position.
 * @property {() => void} [onMove] The place has changed.
 */
/** @typedef {"whole" | "path" | null} View Until the user chooses, a tree is whole if it is legible so. */
/** @typedef {{view: View, path: number[], depth: number, at: number, opened: number | null, sight: Sight}} Place */

/** A tree with more entries is only shown a path at a time. */
const MOST_ENTRIES_DRAWN = 2000;
/** No key is narrower than this, in pixels. */
const KEY_WIDTH = 46;
const ZOOM_STEP = 1.3;
const GLIDE = { duration: 300, easing: "ease-in-out" };

export class Drawing {
  #viewport = new Viewport();
  #cursor = new Cursor();
  #layout = new Layout({ roots: [], noun: "", cutsLabels: false });
  /** @type {Marks} */
  #marks = {};
  /** @type {View} */
  #view = null;
  /** @type {Drawn[]} */
  #drawn = [];
  /** The size of the viewport for which the scene was arranged. */
  #arrangedFor = "";
  /** Whether the scene is the whole tree as it is now, which stays the same when the cursor moves. */
  #isSceneSettled = false;
  #container;
  #options;
  #toolbar;

  /** @param {HTMLElement} container Must have a height of its own. @param {DrawingOptions} options */
  constructor(container, options) {
    const { element } = this.#viewport;
    this.#container = container;
    this.#options = options;
    this.#toolbar = new Toolbar(options.legend, {
      whole: () => this.#setView("whole"),
      path: () => this.#setView("path"),
      previous: () => this.#stepLeaf(-1),
      next: () => this.#stepLeaf(1),
      smaller: () => this.#zoom("-"),
      fit: () => this.#zoom("0"),
      larger: () => this.#zoom("+"),
    });
    container.classList.add("drawing");
    container.append(element, this.#toolbar.element);
    // The role tells a screen reader to pass the arrow keys on.
    Object.assign(element, { role: "application", ariaLabel: "B+ tree", tabIndex: -1 });
    element.onclick = (event) => this.#click(/** @type {HTMLElement} */ (event.target));
    element.onkeydown = (event) => this.#press(event);
    element.onscroll = () => options.onMove?.();
    enableGestures(this.#viewport, () => options.onMove?.());
    // Drawing may change the viewport's size, which an observer must not do itself.
    const redraw = () => this.#size !== this.#arrangedFor && this.#draw();
    new ResizeObserver(() => requestAnimationFrame(redraw)).observe(element, { box: "border-box" });
  }

  /** @param {Tree} tree @param {Marks} [marks] @param {number | null} [focus] The id of a node to bring into sight. */
  show(tree, marks = {}, focus = null) {
    const isChanged = tree !== this.#layout.tree;
    const centres = new Map(isChanged ? this.#drawn.map(({ box }) => [box.dataset.id, centreOf(box)]) : []);
    this.#marks = marks;
    this.#isSceneSettled = false;
    if (isChanged) {
      this.#layout = new Layout(tree);
      this.#cursor.follow(this.#layout);
    }
    const spot = this.#layout.spots.get(focus ?? NaN);
    if (spot) {
      this.#cursor.jumpTo(spot, marks);
      this.#viewport.makeLegible();
    }
    this.#draw({ reveals: spot !== undefined });
    if (centres.size > 0) this.#glide(centres);
  }

  /** Where the user is, as plain data. @returns {Place} */
  get place() {
    const { path, depth, at, opened } = this.#cursor;
    return { view: this.#view, path: path.map(({ node }) => node.id), depth, at, opened, sight: this.#viewport.sight };
  }

  set place({ view, path, depth, at, opened, sight }) {
    const end = this.#layout.spots.get(path[path.length - 1]);
    if (!end) return;
    this.#view = view;
    this.#isSceneSettled = false;
    this.#cursor.moveTo(end, this.#marks);
    Object.assign(this.#cursor, { depth: Math.min(depth, end.depth), at, opened });
    this.#draw();
    this.#viewport.sight = sight;
  }

  /** Goes to a node as the user would. @param {number} id */
  goTo(id) {
    const spot = this.#layout.spots.get(id);
    if (spot) this.#moveTo(spot);
  }

  get #size() {
    const { offsetWidth, offsetHeight } = this.#viewport.element;
    return `${offsetWidth} × ${offsetHeight}`;
  }

  /** Brings the scene up to date, with the cursor's node where it was on the screen. @param {{reveals?: boolean}} options */
  #draw({ reveals = true } = {}) {
    const [viewport, cursor, { bottom }] = [this.#viewport, this.#cursor, this.#layout];
    this.#toolbar.suit(this.#container.offsetHeight);
    if (!cursor.spot) {
      this.#drawn = [];
      viewport.scene.replaceChildren();
      return;
    }
    const hadFocus = viewport.element.contains(document.activeElement);
    const findBox = () => viewport.scene.querySelector(`.node[data-id="${cursor.spot.node.id}"]`);
    const oldBox = findBox();
    const oldCentre = oldBox && centreOf(oldBox);

    if (!this.#isSceneSettled || this.#size !== this.#arrangedFor) this.#arrange();
    viewport.rescale();
    this.#toolbar.showEnds(cursor.end === bottom[0], cursor.end === bottom.at(-1));

    const box = /** @type {HTMLElement} */ (findBox());
    const key = /** @type {HTMLElement | null} */ (box.querySelector(`[data-at="${cursor.key}"]`));
    viewport.scene.querySelector(".current")?.classList.remove("current");
    box.classList.add("current");
    viewport.makeTabStop(key ?? box, hadFocus);
    viewport.hold(box, oldCentre ?? centreOf(viewport.element));
    if (reveals) for (const part of [box, key ?? box.querySelector(".hit, .place") ?? box]) viewport.reveal(part);
    this.#options.onMove?.();
  }

  /** Puts in the viewport the fullest scene that there is room for. */
  #arrange() {
    const [viewport, layout, cursor] = [this.#viewport, this.#layout, this.#cursor];
    const canBeWhole = layout.breadth <= MOST_ENTRIES_DRAWN && !layout.bottom.some((spot) => isOutline(spot) || !spot.isLeaf);
    const mayFit = layout.breadth * KEY_WIDTH * LEGIBLE <= viewport.element.offsetWidth;
    viewport.scene.classList.toggle("deep", layout.rows.length > 3);

    let isWhole = canBeWhole && (this.#view ? this.#view === "whole" : mayFit);
    if (isWhole) {
      this.#put(arrangeWhole(layout, this.#marks));
      isWhole = this.#view === "whole" || viewport.widthScale >= LEGIBLE;
    }
    for (const detail of isWhole ? [] : DETAILS) {
      this.#put(arrangePath(layout, this.#marks, cursor, detail));
      if (viewport.scene.offsetWidth <= viewport.room) break;
    }
    viewport.scene.prepend(drawLinks(this.#drawn, this.#marks, cursor.end, viewport.scene.querySelector(".beneath")));
    this.#toolbar.showView(isWhole, canBeWhole);
    this.#isSceneSettled = isWhole;
    this.#arrangedFor = this.#size;
  }

  /** @param {Scene} scene */
  #put({ content, drawn }) {
    const { scene, room } = this.#viewport;
    this.#drawn = drawn;
    scene.style.setProperty("--room", `${room}px`);
    scene.classList.remove("tight");
    scene.replaceChildren(content);
    scene.classList.toggle("tight", scene.offsetWidth > room);
  }

  /** Moves each node from where it was before the tree changed. @param {Map<string | undefined, {x: number, y: number}>} centres */
  #glide(centres) {
    if (matchMedia("(prefers-reduced-motion)").matches) return;
    const { scale, scene } = this.#viewport;
    const nodes = this.#drawn.map(({ box }) => box).filter((box) => box.matches(".node"));
    const moves = nodes.map((box) => {
      const [from, to] = [centres.get(box.dataset.id), centreOf(box)];
      if (!from) return { box, keyframes: { opacity: [0, 1] } };
      const [x, y] = [(from.x - to.x) / scale, (from.y - to.y) / scale];
      return Math.hypot(x, y) < 1 ? null : { box, keyframes: { translate: [`${x}px ${y}px`, "0 0"] } };
    }).filter((move) => move !== null);
    for (const { box, keyframes } of moves) box.animate(keyframes, GLIDE);
    if (moves.length > 0) scene.querySelector(".links")?.animate({ opacity: [0, 0, 1] }, GLIDE);
  }

  /** @param {Spot} spot */
  #moveTo(spot) {
    this.#cursor.moveTo(spot, this.#marks);
    this.#draw();
  }

  /** @param {number} step */
  #stepLeaf(step) {
    const { bottom } = this.#layout;
    if (bottom.length > 0) this.#moveTo(bottom[clamp(bottom.indexOf(this.#cursor.end) + step, 0, bottom.length - 1)]);
  }

  /** @param {View} view */
  #setView(view) {
    this.#view = view;
    this.#isSceneSettled = false;
    this.#viewport.zoom = null;
    this.#draw();
  }

  /** @param {string} sign `+`, `-`, or `0` to fit. */
  #zoom(sign) {
    if (sign === "0") this.#viewport.fit();
    else this.#viewport.zoomBy(sign === "-" ? 1 / ZOOM_STEP : ZOOM_STEP);
    this.#options.onMove?.();
  }

  /** @param {HTMLElement} target */
  #click(target) {
    const cursor = this.#cursor;
    const { box, spots } = this.#drawn.find((drawn) => drawn.box.contains(target)) ?? {};
    if (!box || !spots) return;
    // A stack opens at the end that is nearer to the path, so that no node is passed unseen.
    const spot = spots[0].column < cursor.path[spots[0].depth]?.column ? spots[spots.length - 1] : spots[0];
    const key = /** @type {HTMLElement | null} */ (target.closest(".node:not(.brief) .key"));
    const at = key && Number(key.dataset.at);
    if (box.ariaExpanded && at === null) cursor.opened = box.ariaExpanded === "true" ? null : spot.node.id;
    cursor.moveTo(spot, this.#marks);
    if (key === document.activeElement) cursor.key = at;
    this.#draw();
    this.#options.onChoose?.(spot.node, at);
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const { key, shiftKey } = event;
    const cursor = this.#cursor;
    if (event.ctrlKey || event.metaKey || event.altKey || !cursor.spot) return;
    const target = cursor.target(key, this.#layout);
    if (shiftKey && (key === "ArrowLeft" || key === "ArrowRight")) {
      cursor.stepKey(key === "ArrowLeft" ? -1 : 1, this.#marks);
      this.#draw();
    } else if (target) {
      this.#moveTo(target);
    } else if (key === "Escape") {
      if (cursor.key === null) cursor.opened = null;
      this.#moveTo(cursor.spot);
    } else if (key === "Enter" || key === " ") {
      this.#click(/** @type {HTMLElement} */ (event.target));
    } else if (["+", "=", "-", "0"].includes(key)) {
      this.#zoom(key);
    } else {
      return;
    }
    event.preventDefault();
  }
}

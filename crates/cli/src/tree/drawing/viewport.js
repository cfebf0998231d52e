// The window on the scene: its scale, and which part is in sight. The browser does the scrolling.

import { clamp, element } from "./dom.js";

/** @typedef {{x: number, y: number}} Point In the browser's window. */
/** @typedef {{zoom: number | null, left: number, top: number}} Sight */

/** Below this scale keys are hard to read, so the scene scrolls unless it is told to shrink. */
export const LEGIBLE = 0.6;
/** A scene that must shrink further than this gives up some detail first. */
const ROOMY = 0.75;
/** A larger window, such as a projector's, gets larger keys and not more of them. In pixels. */
const MOST_ROOM = 1700;
const LARGEST_FIT = 1.7;
const LARGEST_ZOOM = 4;

export class Viewport {
  /** Is laid out in pixels and then scaled. */
  scene = element("div", "scene");
  /** Takes the scene's scaled size, for scrolling. */
  #frame = element("div", "frame", this.scene);
  element = element("div", "viewport", this.#frame);
  scale = 1;
  /** The scale that the user chose. Without one, the scene is as large as fits, and legible. @type {number | null} */
  zoom = null;

  /** @returns {Sight} */
  get sight() {
    return { zoom: this.zoom, left: this.element.scrollLeft, top: this.element.scrollTop };
  }

  set sight({ zoom, left, top }) {
    this.zoom = zoom;
    this.rescale();
    this.element.scrollTo(left, top);
  }

  /** How wide a scene may be and still read with ease. */
  get room() {
    return Math.min(this.element.offsetWidth / ROOMY, MOST_ROOM);
  }

  /** The scale at which the scene is just as wide as the viewport. */
  get widthScale() {
    return (this.element.offsetWidth - 2) / this.scene.offsetWidth;
  }

  /** The scale at which the whole scene is in sight. */
  get fittingScale() {
    return Math.min(this.widthScale, (this.element.offsetHeight - 2) / this.scene.offsetHeight, LARGEST_FIT);
  }

  rescale() {
    const { scene } = this;
    // An open node may be very tall. It is better scrolled through than shrunk.
    const natural = scene.querySelector("[aria-expanded=true]") ? Math.min(this.widthScale, 1) : this.fittingScale;
    this.scale = this.zoom ?? Math.max(natural, LEGIBLE);
    scene.style.transform = `scale(${this.scale})`;
    Object.assign(this.#frame.style, { width: `${scene.offsetWidth * this.scale}px`, height: `${scene.offsetHeight * this.scale}px` });
  }

  /** Shows all of the scene, however small that makes it. */
  fit() {
    this.zoom = null;
    this.rescale();
    if (this.scale > this.fittingScale) this.zoomBy(this.fittingScale / this.scale);
  }

  /** Gives up a zoom at which keys cannot be read. */
  makeLegible() {
    if (this.scale < LEGIBLE) this.zoom = null;
  }

  /** @param {number} factor @param {Point} point Stays where it is. */
  zoomBy(factor, point = centreOf(this.element)) {
    const [before, oldScale] = [this.#frame.getBoundingClientRect(), this.scale];
    this.zoom = clamp(oldScale * factor, Math.min(this.fittingScale, LEGIBLE), LARGEST_ZOOM);
    this.rescale();
    const [after, growth] = [this.#frame.getBoundingClientRect(), this.scale / oldScale];
    this.element.scrollBy(after.x + (point.x - before.x) * growth - point.x, after.y + (point.y - before.y) * growth - point.y);
  }

  /** Makes a part the one that Tab leads to. @param {HTMLElement} part @param {boolean} takesFocus */
  makeTabStop(part, takesFocus) {
    const old = this.scene.querySelector("[tabindex]");
    part.tabIndex = 0;
    if (takesFocus) part.focus({ preventScroll: true });
    if (old !== part) old?.removeAttribute("tabindex");
  }

  /** Scrolls a part of the scene to a point, as far as it can. @param {Element} part @param {Point} point */
  hold(part, point) {
    const { x, y } = centreOf(part);
    this.element.scrollBy(x - point.x, y - point.y);
  }

  /** Scrolls only if a part is not all in sight. Unlike `scrollIntoView`, it leaves the page around it alone. @param {Element} part */
  reveal(part) {
    const [box, sight] = [part.getBoundingClientRect(), this.element.getBoundingClientRect()];
    const { clientWidth, clientHeight } = this.element;
    const isBeside = box.left < sight.left || box.right > sight.left + clientWidth;
    const margin = 24 * this.scale;
    const down = Math.min(box.top - margin - sight.top, Math.max(0, box.bottom + margin - sight.top - clientHeight));
    this.element.scrollBy(isBeside ? centreOf(part).x - sight.left - clientWidth / 2 : 0, down);
  }
}

/** @param {Element} part @returns {Point} */
export function centreOf(part) {
  const { x, y, width, height } = part.getBoundingClientRect();
  return { x: x + width / 2, y: y + height / 2 };
}

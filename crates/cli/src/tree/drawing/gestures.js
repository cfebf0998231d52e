// Panning and zooming with a mouse, a touchpad or two fingers. One finger scrolls as it does anywhere.

/** @import { Viewport } from "./viewport.js" */

/** A mouse that moves further than this, in pixels, drags and does not click. */
const CLICK_SLACK = 5;

/** @param {Viewport} viewport @param {() => void} onZoom */
export function enableGestures(viewport, onZoom) {
  const { element } = viewport;
  enableDragging(element);

  // A pinch on a touchpad arrives as the wheel with Ctrl.
  element.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    viewport.zoomBy(Math.exp(-event.deltaY / 300), event);
    onZoom();
  }, { passive: false });

  /** @type {ReturnType<typeof pinchOf>} */
  let last = null;
  element.addEventListener("touchstart", (event) => (last = pinchOf(event)), { passive: true });
  element.addEventListener("touchmove", (event) => {
    const pinch = pinchOf(event);
    if (pinch && last) {
      if (event.cancelable) event.preventDefault();
      viewport.zoomBy(pinch.spread / last.spread, last);
      element.scrollBy(last.x - pinch.x, last.y - pinch.y);
      onZoom();
    }
    last = pinch;
  }, { passive: false });
}

/** The point between two fingers, and how far apart they are. @param {TouchEvent} event */
function pinchOf({ touches }) {
  if (touches.length !== 2) return null;
  const [a, b] = touches;
  const spread = Math.max(1, Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY));
  return { x: (a.clientX + b.clientX) / 2, y: (a.clientY + b.clientY) / 2, spread };
}

/** @param {HTMLElement} element */
function enableDragging(element) {
  /** Where the mouse took hold of the scene. @type {{x: number, y: number, left: number, top: number} | null} */
  let grip = null;
  element.onpointerdown = (event) => {
    // Fingers and scroll bars scroll by themselves.
    const isOnScrollBar = event.target === element && (event.offsetX >= element.clientWidth || event.offsetY >= element.clientHeight);
    if (event.pointerType !== "mouse" || isOnScrollBar) return;
    grip = { x: event.x, y: event.y, left: element.scrollLeft, top: element.scrollTop };
  };
  element.onpointermove = (event) => {
    if (event.buttons !== 1) grip = null;
    if (!grip) return;
    const [right, down] = [event.x - grip.x, event.y - grip.y];
    element.scrollTo(grip.left - right, grip.top - down);
    // The viewport takes the click that ends a drag, so no node gets it.
    if (Math.hypot(right, down) > CLICK_SLACK) element.setPointerCapture(event.pointerId);
  };
  element.onpointerup = () => (grip = null);
}

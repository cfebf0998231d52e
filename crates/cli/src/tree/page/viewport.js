// @ts-check
// Zooming and panning. The browser does the scrolling.

/** Below this scale keys are hard to read, so the scene scrolls unless it is told to shrink. */
const LEGIBLE = 0.5;
const LARGEST_FIT = 1.7;
const ZOOM_STEP = 1.3;

const viewport = byId("viewport");
let scale = 1;
/** The scale that the user chose, which then outlasts a search. @type {number | null} */
let chosenScale = null;

/** The scale at which the whole scene is in sight. @returns {number} */
function fittingScale() {
  const { offsetWidth, offsetHeight } = scene;
  return Math.min((viewport.offsetWidth - 2) / offsetWidth, (viewport.offsetHeight - 2) / offsetHeight, LARGEST_FIT);
}

function applyScale() {
  scale = chosenScale ?? Math.max(fittingScale(), LEGIBLE);
  scene.style.transform = `scale(${scale})`;
  Object.assign(byId("frame").style, { width: `${scene.offsetWidth * scale}px`, height: `${scene.offsetHeight * scale}px` });
}

/** Zooms about a point of the window, by default the viewport's middle. @param {number} wanted @param {{x: number, y: number}} [point] */
function zoomTo(wanted, point) {
  const sight = viewport.getBoundingClientRect();
  const { x, y } = point ?? { x: sight.x + sight.width / 2, y: sight.y + sight.height / 2 };
  const before = byId("frame").getBoundingClientRect();
  chosenScale = Math.max(Math.min(wanted, 4), Math.min(fittingScale(), LEGIBLE));
  const growth = chosenScale / scale;
  applyScale();
  const after = byId("frame").getBoundingClientRect();
  viewport.scrollBy(after.x + (x - before.x) * growth - x, after.y + (y - before.y) * growth - y);
}

function enablePanAndZoom() {
  byId("smaller").onclick = () => zoomTo(scale / ZOOM_STEP);
  byId("larger").onclick = () => zoomTo(scale * ZOOM_STEP);
  byId("fit").onclick = () => zoomTo(fittingScale());
  new ResizeObserver(applyScale).observe(viewport, { box: "border-box" });
  // A pinch on a touchpad also arrives as the wheel with Ctrl.
  viewport.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoomTo(scale * Math.exp(-event.deltaY / 300), event);
  }, { passive: false });

  /** Where the mouse took hold of the scene. @type {{x: number, y: number, left: number, top: number} | null} */
  let grip = null;
  viewport.onpointerdown = (event) => {
    // Fingers and scroll bars scroll by themselves.
    const isOnScrollBar = event.target === viewport && (event.offsetX >= viewport.clientWidth || event.offsetY >= viewport.clientHeight);
    if (event.pointerType !== "mouse" || isOnScrollBar) return;
    grip = { x: event.x, y: event.y, left: viewport.scrollLeft, top: viewport.scrollTop };
  };
  viewport.onpointermove = (event) => {
    if (event.buttons !== 1) grip = null;
    if (!grip) return;
    const [right, down] = [event.x - grip.x, event.y - grip.y];
    viewport.scrollTo(grip.left - right, grip.top - down);
    // The viewport takes the click that ends a drag, so no node gets it.
    if (Math.hypot(right, down) > 5) viewport.setPointerCapture(event.pointerId);
  };
  viewport.onpointerup = () => (grip = null);
}

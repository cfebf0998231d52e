// The buttons and the legend beneath the picture.

import { button, element } from "./dom.js";

/** @typedef {Partial<Record<"lit" | "changed" | "new" | "faulty" | "hit" | "place", string>>} Legend What each colour means. */
/** @typedef {"whole" | "path" | "previous" | "next" | "smaller" | "fit" | "larger"} Action */

const KEYBOARD_HELP = "Keyboard: arrows go from node to node, and with Shift from key to key. Enter opens. +, − and 0 zoom.";
/** A lower drawing keeps its legend put away until it is asked for. In pixels. */
const HEIGHT_FOR_LEGEND = 340;

export class Toolbar {
  #buttons;
  #views;
  #legend;
  /** Whether the user has shown or hidden the legend. */
  #isLegendChosen = false;

  /** @param {Legend} meanings @param {Record<Action, () => void>} actions */
  constructor(meanings, actions) {
    const entries = Object.entries({ branch: "branch", leaf: "leaf", ...meanings });
    this.#legend = element("ul", "legend", ...entries.map(([kind, meaning]) => {
      const swatch = element("span", "swatch");
      swatch.dataset.kind = kind;
      return element("li", "", swatch, meaning);
    }));
    const buttons = {
      whole: button("Whole", "Whole tree", actions.whole),
      path: button("Path", "One path", actions.path),
      previous: button("←", "Previous leaf", actions.previous),
      next: button("→", "Next leaf", actions.next),
      smaller: button("−", "Zoom out", actions.smaller),
      fit: button("Fit", "Fit the picture in the window", actions.fit),
      larger: button("+", "Zoom in", actions.larger),
      legend: button("Legend", "Legend", () => {
        this.#isLegendChosen = true;
        this.#showLegend(Boolean(this.#legend.hidden));
      }),
    };
    for (const [name, made] of Object.entries(buttons)) made.name = name;

    this.#buttons = buttons;
    this.#views = element("div", "buttons", buttons.whole, buttons.path);
    const steps = element("div", "buttons", buttons.previous, element("span", "", "Leaf"), buttons.next);
    const zoom = element("div", "buttons", buttons.smaller, buttons.fit, buttons.larger);
    const controls = element("div", "controls", this.#views, steps, zoom, element("div", "buttons", buttons.legend));
    this.element = element("div", "toolbar", element("p", "help", KEYBOARD_HELP), this.#legend, controls);
  }

  /** @param {boolean} isShown */
  #showLegend(isShown) {
    this.#legend.hidden = !isShown;
    this.#buttons.legend.ariaPressed = String(isShown);
  }

  /** @param {number} height That of the whole drawing. */
  suit(height) {
    if (!this.#isLegendChosen) this.#showLegend(height >= HEIGHT_FOR_LEGEND);
  }

  /** @param {boolean} isWhole @param {boolean} canBeWhole */
  showView(isWhole, canBeWhole) {
    this.#views.hidden = !canBeWhole;
    this.#buttons.whole.ariaPressed = String(isWhole);
    this.#buttons.path.ariaPressed = String(!isWhole);
  }

  /** A button that was truly disabled would drop the keyboard's focus. @param {boolean} isFirstLeaf @param {boolean} isLastLeaf */
  showEnds(isFirstLeaf, isLastLeaf) {
    this.#buttons.previous.ariaDisabled = String(isFirstLeaf);
    this.#buttons.next.ariaDisabled = String(isLastLeaf);
  }
}

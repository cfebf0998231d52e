// The keys that press the stepper's buttons.

import { byId } from "../../cli/src/tree/drawing/dom.js";

/**
 * The button that each key presses. A presenter's remote sends PageUp and PageDown.
 * @type {Record<string, string>}
 */
const SHORTCUTS = {
  "ArrowLeft": "back",
  "ArrowRight": "next",
  "PageUp": "back",
  "PageDown": "next",
  "Shift+ArrowLeft": "earlier",
  "Shift+ArrowRight": "later",
  "Home": "first",
  "End": "last",
  "p": "play",
  "P": "play",
  "Shift+P": "play",
};

/**
 * A menu or the box of keys still has the focus after it was used, and a presenter then wants the next step.
 * So each keeps only the keys that it cannot do without: ↑ and ↓ still work a menu.
 * @param {KeyboardEvent} event
 */
function isNeededByFocus({ key, target }) {
  if (!(target instanceof Element && target.matches("input, select, textarea"))) return false;
  return target.matches("textarea, input:not(:placeholder-shown)") || !/^(Arrow|Page)/.test(key);
}

/** @param {KeyboardEvent} event */
export function pressShortcut(event) {
  const id = SHORTCUTS[(event.shiftKey ? "Shift+" : "") + event.key];
  if (!id || event.altKey || event.ctrlKey || event.metaKey || byId("player").hidden) return;
  if (event.defaultPrevented || isNeededByFocus(event)) return;
  event.preventDefault();
  byId(id).click();
}

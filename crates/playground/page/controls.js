// Reading, filling and listening to the controls.

import { byId } from "../../cli/src/tree/drawing/dom.js";

/** @param {string} id */
export function field(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * Gives a menu its options, each as a text and a value.
 * @param {string} id
 * @param {[string, string | number][]} options
 */
export function setOptions(id, options) {
  byId(id).replaceChildren(...options.map(([text, value]) => new Option(text, String(value))));
}

/**
 * @param {string} id
 * @param {() => void} action
 */
export function onSubmit(id, action) {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    action();
  });
}

/**
 * @param {string} id
 * @param {string} type
 * @param {() => void} action
 */
export function on(id, type, action) {
  byId(id).addEventListener(type, action);
}

// Sentences from the engine, and its refusals.

import { byId, element } from "../../cli/src/tree/drawing/dom.js";

/**
 * A sentence with each key set apart. The engine puts keys between Unicode's isolates.
 * @param {string} sentence
 */
export function withKeys(sentence) {
  return sentence.split(/[\u2068\u2069]/).map((part, at) => (at % 2 ? element("bdi", "", part) : part));
}

/**
 * Does something, and says whether it could. If not, the reason stands in the element of this id.
 * @param {string} id
 * @param {() => void} action
 */
export function attempt(id, action) {
  for (const refusal of document.querySelectorAll(".refusal")) refusal.replaceChildren();
  try {
    action();
    return true;
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    const isBug = error instanceof WebAssembly.RuntimeError;
    byId(id).replaceChildren(...withKeys(isBug ? "The engine has failed, which is a bug in pagewood." : error.message));
    byId(id).scrollIntoView({ block: "nearest" });
    return false;
  }
}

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

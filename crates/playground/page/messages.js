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
    refuse(id, isBug ? "The engine has failed, which is a bug in pagewood." : error.message);
    return false;
  }
}

/**
 * @param {string} id
 * @param {string} reason
 */
export function refuse(id, reason) {
  byId(id).replaceChildren(...withKeys(reason));
  byId(id).scrollIntoView({ block: "nearest" });
}

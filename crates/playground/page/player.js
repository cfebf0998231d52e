// The current step: asking for another, showing it, and playing on.

import { byId } from "../../cli/src/tree/drawing/dom.js";
import { Drawing } from "../../cli/src/tree/drawing/drawing.js";
import { field, setOptions } from "./controls.js";
import { showPanels } from "./panels.js";
import { attempt, withKeys } from "./messages.js";

/** @import { Engine } from "./engine.js" */
/** @import { Action, Place, Shown, View } from "./types.js" */

/** A step past an operation's last stands for that one. */
const LAST_STEP = 0xffff;
/** Browsers refuse to change the address many times a second, as a held key would. */
const ADDRESS_DELAY = 150;

export class Player {
  #engine;
  #drawing;
  /** @type {Shown} */
  #shown = "current";
  #playTimer = 0;
  #addressTimer = 0;
  /** @type {View} */
  view;

  /**
   * @param {Engine} engine
   * @param {() => void} onChoose Called when a node has been chosen, whose bytes are now shown.
   */
  constructor(engine, onChoose) {
    this.#engine = engine;
    this.#drawing = new Drawing(byId("tree"), {
      legend: { lit: "read", changed: "changed", new: "new", hit: "key", place: "its place" },
      onChoose: (node) => {
        this.showBytes(node.id);
        onChoose();
      },
    });
    this.view = /** @type {View} */ (engine.ask({ action: { lesson: 0 } }));
    this.#showScript();
    this.#showStep();
  }

  /** @param {string} link */
  open(link) {
    this.pause();
    attempt("refusal", () => this.#ask("show", link));
    this.#updateAddress();
  }

  /**
   * Changes the script, and says whether it could. The browser's Back button undoes that.
   * @param {Action} action
   * @param {string} refusalId
   */
  edit(action, refusalId) {
    this.pause();
    const before = this.view.link;
    const isDone = attempt(refusalId, () => this.#ask(action));
    if (isDone) {
      clearTimeout(this.#addressTimer);
      history.replaceState(null, "", `#${before}`);
      history.pushState(null, "", `#${this.view.link}`);
    }
    return isDone;
  }

  /** @param {Place | null} place */
  go(place) {
    this.pause();
    if (place) attempt("refusal", () => this.#ask({ go: place }));
    this.#updateAddress();
  }

  /** @param {Shown} shown */
  showBytes(shown) {
    this.#shown = shown;
    this.view = /** @type {View} */ (this.#engine.ask({ link: this.view.link, action: "show", shown }));
    showPanels(this.view, shown);
  }

  /**
   * Where each button of the stepper leads, if anywhere.
   * @returns {Record<string, Place | null>}
   */
  get moves() {
    const { place: { operation, step }, steps, operations } = this.view;
    const endOf = (/** @type {number} */ number) => ({ operation: number, step: LAST_STEP });
    const [isWithin, hasMore] = [step + 1 < steps, operation < operations.length];
    const earlier = operation > 0 ? endOf(operation - 1) : null;
    const later = hasMore ? { operation: operation + 1, step: 0 } : null;
    return {
      first: earlier && endOf(0),
      earlier,
      back: step > 0 ? { operation, step: step - 1 } : earlier,
      next: isWithin ? { operation, step: step + 1 } : later,
      later: isWithin ? endOf(operation) : later && endOf(later.operation),
      last: isWithin || hasMore ? endOf(operations.length) : null,
    };
  }

  get isPlaying() {
    return this.#playTimer !== 0;
  }

  /**
   * Steps on by itself, to the end of this operation.
   * @param {number} last
   */
  play(last) {
    const next = this.moves.next;
    if (!next || next.operation > last) return;
    byId("play").textContent = "Pause";
    this.#playTimer = window.setTimeout(() => {
      this.go(next);
      this.play(last);
    }, Number(field("pace").value));
  }

  pause() {
    clearTimeout(this.#playTimer);
    this.#playTimer = 0;
    byId("play").textContent = "Play";
  }

  /**
   * @param {Action} action
   * @param {string} link
   */
  #ask(action, link = this.view.link) {
    const { script } = this.view;
    this.view = /** @type {View} */ (this.#engine.ask({ link, action, shown: this.#shown }));
    // A mere step must not overwrite a script that is being edited.
    if (this.view.script !== script) this.#showScript();
    this.#showStep();
  }

  #showScript() {
    const { script, operations, lesson } = this.view;
    field("lesson").value = String(lesson ?? "");
    field("script").value = script;
    setOptions("operation", ["the empty tree", ...operations].map((text, number) => [`${number}. ${text}`, number]));
    this.showSettings();
  }

  showSettings() {
    for (const [name, value] of Object.entries(this.view.settings)) field(name).value = String(value);
  }

  #showStep() {
    const { place, steps, note, sentence, tree, marks, subject, page } = this.view;
    field("operation").value = String(place.operation);
    byId("step").textContent = `step ${place.step + 1} of ${steps}`;
    byId("note").textContent = note;
    byId("sentence").replaceChildren(...withKeys(sentence));
    // A button that was disabled would lose the keyboard's focus.
    for (const [id, move] of Object.entries(this.moves)) byId(id).ariaDisabled = String(!move);
    byId("play").ariaDisabled = byId("next").ariaDisabled;
    this.#drawing.show(tree, marks, subject === "tree" ? (page ?? undefined) : undefined);
    showPanels(this.view, this.#shown);
  }

  #updateAddress() {
    clearTimeout(this.#addressTimer);
    this.#addressTimer = window.setTimeout(() => history.replaceState(null, "", `#${this.view.link}`), ADDRESS_DELAY);
  }
}

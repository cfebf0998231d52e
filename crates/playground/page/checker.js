// Drawing and checking a course's tree.

import { button, byId, element } from "../../cli/src/tree/drawing/dom.js";
import { Drawing } from "../../cli/src/tree/drawing/drawing.js";
import { field, onSubmit } from "./controls.js";
import { attempt } from "./messages.js";

/** @import { Engine } from "./engine.js" */
/** @import { Verdict } from "./types.js" */

/**
 * Makes the form work, and checks the example that it starts with.
 * @param {Engine} engine
 */
export function startChecker(engine) {
  const drawing = new Drawing(byId("printed"), { legend: { faulty: "breaks a rule" } });
  const check = () => attempt("json-refusal", () => {
    const action = { check: { json: field("json").value, nodeKeys: field("printed-keys").value } };
    const { verdict, findings, tree } = /** @type {Verdict} */ (engine.ask({ action }));
    const items = findings.map(({ node, text, isFault }) => {
      const show = button("Show", `Show node ${node}`, () => drawing.show(tree, { [node]: { tag: "here" } }, node));
      return element("li", isFault ? "fault" : "", show, element("span", "", isFault ? text : `Note: ${text}`));
    });
    byId("verdict").textContent = verdict;
    byId("findings").replaceChildren(...items);
    drawing.show(tree, {}, findings[0]?.node);
  });
  onSubmit("check-form", check);
  check();
}

// Starts the engine, and connects the controls and the keyboard to the player.

import { byId, range } from "../../cli/src/tree/drawing/dom.js";
import { startChecker } from "./checker.js";
import { Engine } from "./engine.js";
import { Player } from "./player.js";
import { field, onSubmit, setOptions } from "./words.js";

/** @import { Action, Choices } from "./types.js" */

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
};

const wasm = Uint8Array.from(atob(byId("wasm").textContent ?? ""), (letter) => letter.charCodeAt(0));
const engine = new Engine(new WebAssembly.Module(wasm));
const { lessons, ranges } = /** @type {Choices} */ (engine.ask({ action: "choices" }));
byId("lesson").append(...lessons.map((title, number) => new Option(`${number + 1}. ${title}`, String(number))));
for (const [name, { start, end }] of Object.entries(ranges)) setOptions(name, range(start, end + 1).map((it) => [String(it), it]));
const player = new Player(engine, () => byId("bytes-tab").click());

/**
 * @param {string} id
 * @param {string} type
 * @param {() => void} action
 */
function on(id, type, action) {
  byId(id).addEventListener(type, action);
}

/**
 * Adds an operation, plays it, and says whether it could.
 * @param {Action} action
 */
function perform(action) {
  const isDone = player.edit(action, "refusal");
  if (isDone) player.play(player.view.place.operation);
  return isDone;
}

// Of a group of tabs, each shows the part of the page that it controls.
for (const tab of document.querySelectorAll("button[data-shows]")) {
  tab.addEventListener("click", () => {
    for (const other of /** @type {HTMLCollectionOf<HTMLElement>} */ (tab.parentElement?.children ?? [])) {
      other.ariaPressed = String(other === tab);
      byId(other.dataset.shows ?? "").hidden = other !== tab;
    }
  });
}
byId("check-tab").addEventListener("click", () => startChecker(engine), { once: true });
on("check-tab", "click", () => player.pause());

onSubmit("command", () => {
  if (perform({ run: `${field("verb").value} ${field("operands").value}` })) field("operands").value = "";
});
on("verb", "change", () => (field("operands").placeholder = field("verb").value === "scan" ? "from  to" : "keys"));
for (const command of ["commit", "rollback", "checkpoint"]) on(command, "click", () => perform({ run: command }));
on("cut", "click", () => perform({ cut: field("survival").value }));

on("lesson", "change", () => player.edit({ lesson: Number(field("lesson").value) }, "refusal"));
// A page that is served without TLS has no clipboard, but its address is the link too.
byId("copy").hidden = !isSecureContext;
on("copy", "click", async () => {
  await navigator.clipboard.writeText(new URL(`#${player.view.link}`, location.href).href);
  byId("copy").textContent = "Copied";
  setTimeout(() => (byId("copy").textContent = "Copy link"), 2000);
});
on("clear", "click", () => player.edit("clear", "refusal"));
onSubmit("script-form", () => player.edit({ load: field("script").value }, "script-refusal"));
on("settings", "change", () => {
  const set = { keys: field("keys").value, nodeKeys: Number(field("nodeKeys").value), frames: Number(field("frames").value) };
  if (!player.edit({ set }, "settings-refusal")) player.showSettings();
});
on("shown", "change", () => {
  const { value } = field("shown");
  player.showBytes(value === "current" || value === "header" ? value : Number(value));
});

for (const id of Object.keys(player.moves)) on(id, "click", () => player.go(player.moves[id]));
on("operation", "change", () => player.go({ operation: Number(field("operation").value), step: 0 }));
on("play", "click", () => {
  if (player.isPlaying) return player.pause();
  player.go(player.moves.next);
  player.play(Infinity);
});
addEventListener("keydown", (event) => {
  const id = SHORTCUTS[(event.shiftKey ? "Shift+" : "") + event.key];
  const isTaken = event.defaultPrevented || (event.target instanceof Element && event.target.matches("input, select, textarea"));
  if (!id || isTaken || event.altKey || event.ctrlKey || event.metaKey || byId("player").hidden) return;
  event.preventDefault();
  byId(id).click();
});

addEventListener("hashchange", ({ newURL }) => player.open(new URL(newURL).hash.slice(1)));
if (location.hash) player.open(location.hash.slice(1));

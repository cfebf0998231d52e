// Starts the engine, and connects the controls and the keyboard to the player.

import { byId, range } from "../../cli/src/tree/drawing/dom.js";
import { startChecker } from "./checker.js";
import { field, on, onSubmit, setOptions } from "./controls.js";
import { Engine } from "./engine.js";
import { Player } from "./player.js";
import { pressShortcut } from "./shortcuts.js";
import { refuse } from "./messages.js";

/** @import { Action, Choices } from "./types.js" */

const wasm = Uint8Array.from(atob(byId("wasm").textContent ?? ""), (letter) => letter.charCodeAt(0));
const engine = new Engine(new WebAssembly.Module(wasm));
const { lessons, ranges } = /** @type {Choices} */ (engine.ask({ action: "choices" }));
byId("lesson").append(...lessons.map((title, number) => new Option(`${number + 1}. ${title}`, String(number))));
for (const [name, { start, end }] of Object.entries(ranges)) setOptions(name, range(start, end + 1).map((it) => [String(it), it]));
const player = new Player(engine, () => {
  byId("bytes-tab").click();
  // On a phone the bytes lie out of sight, and nothing would seem to have happened.
  byId("source").scrollIntoView({ block: "nearest" });
});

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
on("copy", "click", async () => {
  try {
    await navigator.clipboard.writeText(new URL(`#${player.view.link}`, location.href).href);
  } catch {
    // A page has no clipboard if it is served without TLS, or framed by another site.
    player.go(null);
    return refuse("refusal", "The browser keeps this page from the clipboard. Copy the page's address, which is the same link.");
  }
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
addEventListener("keydown", pressShortcut);

addEventListener("hashchange", ({ newURL }) => player.open(new URL(newURL).hash.slice(1)));
if (location.hash) player.open(location.hash.slice(1));

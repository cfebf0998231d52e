// What stands beside the tree: the pool, the log, the counters and the bytes of a page.

import { byId, element, range } from "../../cli/src/tree/drawing/dom.js";
import { field, setOptions } from "./controls.js";

/** @import { Field, Frame, LogRecord, Part, Shown, View } from "./types.js" */

const STATES = {
  open: "open, with no head yet",
  unsynced: "written, but not synced",
  committed: "committed",
  unread: "not yet read by recovery",
  ignored: "ignored by recovery",
};

const COUNTERS = {
  splits: "splits",
  borrows: "borrows",
  merges: "merges",
  hits: "hits in the pool",
  misses: "misses",
  evictions: "evictions",
  logged: "pages to the log",
  checkpointed: "pages to the data file",
};

/**
 * @param {View} view
 * @param {Shown} shown
 */
export function showPanels({ frames, settings, log, counters: [now, before], bytes, subject }, shown) {
  const free = range(frames.length, settings.frames).map(() => element("li", "free", "free"));
  byId("frame-list").replaceChildren(...frames.map(frameItem), ...free);
  byId("checkpointed").textContent = `${log.records.length ? "" : "empty "}since the checkpoint of commit ${log.checkpointed}`;
  byId("records").replaceChildren(...log.records.map(recordItem));
  byId("records").scrollTop = byId("records").scrollHeight;
  for (const panel of ["pool", "log"]) byId(panel).classList.toggle("busy", panel === subject);

  const counterRows = Object.entries(COUNTERS).map(([name, words]) => row(words, String(now[name] - before[name]), String(now[name])));
  byId("counters").replaceChildren(...counterRows);

  const pages = bytes.pages.map((page) => /** @type {[string, number]} */ ([`page ${page}`, page]));
  setOptions("shown", [["the page of each step", "current"], ["the file's header", "header"], ...pages]);
  field("shown").value = typeof shown === "number" && !bytes.pages.includes(shown) ? "header" : String(shown);
  byId("source").textContent = bytes.title;
  byId("fields").replaceChildren(...bytes.fields.map(fieldRow));
}

/** @param {Frame} frame */
function frameItem({ number, page, isOld, isDirty, isPinned, isCurrent }) {
  const flags = Object.entries({ old: isOld, dirty: isDirty, pinned: isPinned }).filter(([, isSet]) => isSet).map(([flag]) => flag);
  const item = element("li", flags.join(" "), element("small", "", `frame ${number}`), element("b", "", `page ${page}`));
  item.append(...flags.map((flag) => element("em", flag === "pinned" ? "pin" : "", flag === "old" ? "old version" : flag)));
  item.classList.toggle("current", isCurrent);
  return item;
}

/** @param {LogRecord} record */
function recordItem({ commit, state, parts }) {
  return element("li", state, element("b", "", `commit ${commit}`), ` ${STATES[state]}`, element("ol", "parts", ...parts.map(partItem)));
}

/** @param {Part} part */
function partItem({ content, isLost }) {
  const name = typeof content === "number" ? `page ${content}` : content;
  return isLost ? element("li", "lost", element("s", "", name), " lost") : element("li", typeof content === "number" ? "image" : "", name);
}

/** @param {Field} field */
function fieldRow({ offset, hex, name, value }) {
  const meaning = element("td", "", element("b", "", `${name}:`), " ", element("bdi", "", value));
  return element("tr", name === "unused" ? "unused" : "", element("td", "", String(offset)), element("td", "hex", hex), meaning);
}

/** @param {string[]} cells */
function row(...cells) {
  return element("tr", "", ...cells.map((cell) => element("td", "", cell)));
}

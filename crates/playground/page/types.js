// What the engine is asked and what it answers. `src/request.rs` and `src/view.rs` are the other side.

/**
 * @typedef {{ operation: number, step: number }} Place Operation 0 is the empty tree, and steps count from 0.
 * @typedef {{ keys: string, nodeKeys: number, frames: number }} Settings
 * @typedef {"show" | "clear" | { go: Place } | { run: string } | { cut: string }
 *   | { load: string } | { lesson: number } | { set: Settings }} Action
 * @typedef {"current" | "header" | number} Shown The page whose bytes are wanted.
 *
 * @typedef {{ lessons: string[], ranges: Record<string, { start: number, end: number }> }} Choices What the menus offer.
 * @typedef {{ number: number, page: number, isOld: boolean, isDirty: boolean, isPinned: boolean, isCurrent: boolean }} Frame
 * @typedef {{ content: "head" | "body" | number, isLost: boolean }} Part A number stands for the image of that page.
 * @typedef {{ commit: number, state: "open" | "unsynced" | "committed" | "unread" | "ignored", parts: Part[] }} LogRecord
 * @typedef {{ offset: number, hex: string, name: string, value: string }} Field
 *
 * @typedef {object} View All that there is to see at one step.
 * @property {string} link
 * @property {string} script
 * @property {Settings} settings
 * @property {number | null} lesson The one that the script is, if it is unchanged.
 * @property {string[]} operations
 * @property {Place} place
 * @property {number} steps How many the current operation has.
 * @property {string} sentence
 * @property {string | null} note The script's last comment so far.
 * @property {"tree" | "pool" | "log"} subject
 * @property {number | null} page The page that the step is about.
 * @property {import("../../cli/src/tree/drawing/layout.js").Tree} tree
 * @property {Record<number, import("../../cli/src/tree/drawing/layout.js").Mark>} marks
 * @property {Frame[]} frames The least recently used comes first.
 * @property {{ checkpointed: number, records: LogRecord[] }} log
 * @property {Record<string, number>[]} counters Now, and before the current operation.
 * @property {{ title: string, fields: Field[], pages: number[] }} bytes
 *
 * @typedef {object} Verdict What the check of a course's tree found.
 * @property {string} verdict
 * @property {{ node: number, text: string, isFault: boolean }[]} findings
 * @property {View["tree"]} tree
 */

export {};

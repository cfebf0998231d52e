// Keys as values that `<` orders exactly as the tree does.

import { data, rows } from "./model.js";
/** @import { StoredKey, TreeData } from "./model.js" */

/** @typedef {bigint | string} Ordinal Text is a string with one character for each byte of its UTF-8. */

/** @type {Record<TreeData["order"], {expected: string, parse: (text: string) => Ordinal | null}>} */
const ORDERS = {
  integer: { expected: "a whole number", parse: parseInteger },
  f32: { expected: "a number", parse: (text) => parseFloatKey(text, Math.fround) },
  f64: { expected: "a number", parse: (text) => parseFloatKey(text, (value) => value) },
  date: { expected: "a date such as 2024-01-31", parse: parseDate },
  text: { expected: "text", parse: bytesOf },
  shown: { expected: "typed just as the tree shows it, and it shows no such key", parse: bytesShownAs },
};
export const order = ORDERS[data.order];

/** @param {StoredKey} key @returns {Ordinal} */
export function ordinalOf({ label, bytes }) {
  return bytes ?? order.parse(label) ?? label;
}

/** The keys that a text may stand for, the likeliest first. @param {string} text @returns {Ordinal[]} */
export function readings(text) {
  const literal = order.parse(text);
  if (data.order !== "text") return literal === null ? [] : [literal];
  const shown = text === '""' ? "" : bytesShownAs(text) ?? unescaped(bytesOf(text));
  return [...new Set([bytesOf(text), shown])];
}

/** A double would round integers past 2^53. @param {string} text @returns {bigint | null} */
function parseInteger(text) {
  return /^\s*[+-]?\d+\s*$/.test(text) ? BigInt(text) : null;
}

/**
 * The bits of a float's magnitude grow with it. -0 is 0, and NaN comes after infinity.
 * @param {string} text @param {(value: number) => number} round @returns {bigint | null}
 */
function parseFloatKey(text, round) {
  if (/^\s*nan\s*$/i.test(text)) return 1n << 63n;
  const value = round(Number(text.replace(/inf(inity)?/i, "Infinity")));
  if (Number.isNaN(value) || text.trim() === "") return null;
  const [bits] = new BigUint64Array(Float64Array.of(Math.abs(value)).buffer);
  return value < 0 ? -bits : bits;
}

/** Years have four digits, so dates sort as they are written. @param {string} text @returns {string | null} */
function parseDate(text) {
  const day = text.trim();
  return /^\d{4}-\d\d-\d\d$/.test(day) && new Date(day).toJSON()?.startsWith(day) ? day : null;
}

/** Some keys and separators are known only by the bytes that come with their labels. @param {string} text @returns {string | null} */
function bytesShownAs(text) {
  const label = text.trim();
  const isIt = (/** @type {StoredKey} */ key) => key.bytes !== undefined && key.label === label;
  return rows.flat().findLast((node) => node.keys.some(isIt))?.keys.find(isIt)?.bytes ?? null;
}

/** UTF-16, which JavaScript compares, has another order. @param {string} text @returns {string} */
function bytesOf(text) {
  return Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join("");
}

/** Reads each `\xNN` as the byte that a label shows so. @param {string} bytes @returns {string} */
function unescaped(bytes) {
  return bytes.replace(/\\x([0-9a-f]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
}

// Making elements. Strings only ever become text nodes, so no key can become markup.

/** @param {string} id @returns {HTMLElement} */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} tag @param {string} className @param {(Node | string)[]} content @returns {HTMLElement} */
export function element(tag, className, ...content) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...content);
  return made;
}

/** @param {string} text @param {string} label What it does, in words. @param {() => void} onClick @returns {HTMLButtonElement} */
export function button(text, label, onClick) {
  const made = Object.assign(document.createElement("button"), { type: "button", textContent: text, title: label, ariaLabel: label });
  made.onclick = () => onClick();
  return made;
}

/** @param {number} count @returns {string} */
export function grouped(count) {
  return count.toLocaleString("en-US");
}

/** @param {number} count @param {string} one @param {string} many @returns {string} */
export function counted(count, one, many) {
  return `${grouped(count)} ${count === 1 ? one : many}`;
}

/** @param {number} start @param {number} end @returns {number[]} */
export function range(start, end) {
  return Array.from({ length: end - start }, (_, nth) => start + nth);
}

/** @param {number} value @param {number} least Wins if it is more than `most`. @param {number} most @returns {number} */
export function clamp(value, least, most) {
  return Math.max(least, Math.min(value, most));
}

// @ts-check
// Making elements. Strings only ever become text nodes, so no key can become markup.

/** @param {string} id @returns {HTMLElement} */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} tag @param {string} className @param {(Node | string)[]} content @returns {HTMLElement} */
function element(tag, className, ...content) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...content);
  return made;
}

/** @param {number} count @returns {string} */
function grouped(count) {
  return count.toLocaleString("en-US");
}

/** @param {number} count @param {string} one @param {string} many @returns {string} */
function counted(count, one, many) {
  return `${grouped(count)} ${count === 1 ? one : many}`;
}

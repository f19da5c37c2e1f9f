/**
 * Copies a template of index.html, and fills each `data-slot`. Text is only ever set as text. An empty slot is hidden.
 * @param {string} id
 * @param {Record<string, string | Node | Node[]>} [slots]
 * @returns {HTMLElement}
 */
export function fromTemplate(id, slots = {}) {
  const { content } = find(document, `template#${id}`, HTMLTemplateElement);
  const copy = find(document.importNode(content, true), '*', HTMLElement);
  fill(copy, slots);
  return copy;
}

/**
 * @param {ParentNode} parent
 * @param {Record<string, string | Node | Node[]>} slots
 * @returns {void}
 */
export function fill(parent, slots) {
  for (const [name, value] of Object.entries(slots)) {
    const slot = find(parent, `[data-slot="${name}"]`, HTMLElement);
    slot.replaceChildren(...[value].flat());
    slot.hidden = value === '';
  }
}

/**
 * @template {Element} Kind
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => Kind} kind
 * @returns {Kind}
 */
export function find(parent, selector, kind) {
  const element = parent.querySelector(selector);
  if (element instanceof kind) return element;
  throw new Error(`the page has no ${selector}`);
}

// All content is built from text nodes, so nothing that a user typed is ever markup.

export const $ = (id) => document.getElementById(id);

// A child may be a list, and one that is false or missing is left out.
export function fill(node, ...children) {
  node.replaceChildren(...children.flat().filter(Boolean));
  return node;
}

export function element(tag, properties, ...children) {
  return fill(Object.assign(document.createElement(tag), properties), ...children);
}

// Right-to-left text must not reorder the words around it.
export const isolated = (text) => element("bdi", {}, text);

// A line breaks only between labels, unless one is wider than the line.
export function domainName(text) {
  const labels = text.split(/(?=\.)/).map((label) => element("span", {}, label));
  return element("bdi", { className: "domain" }, labels);
}

export const hint = (...children) => element("p", { className: "hint" }, ...children);

export const field = (label, input) => element("label", {}, element("span", {}, label), input);

export function button(label, onclick, properties) {
  return element("button", { type: "button", onclick, ...properties }, label);
}

export function card(id, title, ...children) {
  return element("section", { id, className: "card" }, element("h2", {}, title), ...children);
}

export const listOf = (className, items) =>
  element(
    "ul",
    { className },
    items.map((item) => element("li", {}, item)),
  );

// Draws part of the page again, and leaves the focus and the caret in the same control.
export function keepingFocus(draw) {
  const before = document.activeElement;
  const { id, name, selectionStart, selectionEnd } = before;
  const formId = before.form?.id;
  draw();
  if (before.isConnected) return;
  const after = id ? $(id) : $(formId)?.elements.namedItem(name);
  after?.focus?.({ preventScroll: true });
  if (typeof selectionStart === "number") after?.setSelectionRange(selectionStart, selectionEnd);
}

export function onSubmit(form, act) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    act();
  });
  return form;
}

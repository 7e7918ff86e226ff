// A draft is text that was typed into a form and not yet saved. It outlives the form, which is drawn afresh
// with every answer.

const drafts = new Map(); // By form, and then by field.

// Gives an input what was last typed into it, and keeps what is typed from now on.
export function drafted(form, input) {
  input.value = drafts.get(form)?.get(input.name) ?? input.value;
  input.addEventListener("input", () => {
    if (!drafts.has(form)) drafts.set(form, new Map());
    drafts.get(form).set(input.name, input.value);
  });
  return input;
}

export const forgetDraftsOf = (form) => drafts.delete(form);
export const forgetDrafts = () => drafts.clear();

// A draft is text that was typed into a form and not yet saved. It outlives the form, which is drawn afresh
// with every answer. It belongs to one registration of one name, and to one registrar.

import { button, element, fill } from "./dom.js";
import { site, wholeName } from "./site.js";
import { registrationOf } from "./standing.js";
import { say } from "./words.js";

const drafts = new Map(); // By whole name: { registration, forms }, and those by form and by field.
let author;

// What tells one registration of a name from the next. A name that is free has none.
function identify({ found, held, applicant }) {
  const created = held && registrationOf(held, found.label).created;
  return JSON.stringify([held?.label, created, held?.holder, applicant?.holder]);
}

// The drafts for the name on display. Any that were typed for another registration of it are gone.
export function draftsOf(view) {
  if (site.registrar !== author) drafts.clear();
  author = site.registrar;
  const name = wholeName(view.found.label, view.found.origin);
  const registration = identify(view);
  if (drafts.get(name)?.registration !== registration) {
    drafts.set(name, { registration, forms: new Map() });
  }
  return drafts.get(name).forms;
}

export const forgetDrafts = () => drafts.clear();

// One form's draft. Its `notice` says when there is one, and offers to discard it.
export function draftOf(view, form) {
  const forms = draftsOf(view);
  if (!forms.has(form)) forms.set(form, new Map());
  const typed = forms.get(form);
  const storedValues = new Map(); // By input.
  const notice = element("p", { className: "unsaved notice" });
  const words = [say("draft.unsaved"), " ", button(say("draft.discard"), discard)];

  function showNotice() {
    const isShown = notice.hasChildNodes();
    if (isShown !== typed.size > 0) fill(notice, !isShown && words);
  }

  function discard() {
    typed.clear();
    for (const [input, value] of storedValues) {
      input.value = value;
      input.dispatchEvent(new Event("input"));
    }
    [...storedValues.keys()].find((input) => input.isConnected)?.focus();
  }

  // Gives an input what was last typed into it, and keeps what is typed from now on.
  function attach(input) {
    storedValues.set(input, input.value);
    input.value = typed.get(input.name) ?? input.value;
    input.addEventListener("input", () => {
      if (input.value === storedValues.get(input)) {
        typed.delete(input.name);
      } else {
        typed.set(input.name, input.value);
      }
      showNotice();
    });
    return input;
  }

  showNotice();
  return { attach, notice, forget: () => typed.clear() };
}

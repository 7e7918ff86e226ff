// The question before a change. It names the holder, and lists the effects that the server has found by trying the change.

import { $, button, domainName, element, listOf } from "./dom.js";
import { wordRefusal, wordWarnings } from "./refusals.js";
import { wholeName } from "./site.js";
import { say } from "./words.js";

// By action, the heading of the registered names that it takes. These actions are always asked about.
const TAKING = { delete: "going", delete_alone: "going", transfer: "moving" };

function group(id, names) {
  if (!names.length) return null;
  return element("div", { id }, element("h3", {}, say(`confirm.${id}`)), listOf("names", names));
}

// Where the policy compares registrars alone, a related name may have another holder.
function nameWithHolder(held, { label, origin, holder }) {
  const name = domainName(wholeName(label, origin));
  if (holder === held.holder) return name;
  return element("span", {}, name, " · ", say("holder.is", { holder }));
}

function describeEffects(action, { found, held }, effects) {
  const namesOf = (labels) => labels.map((label) => domainName(wholeName(label, found.origin)));
  const along = effects.along.map((name) => nameWithHolder(held, name));
  const noUndo = effects.undo_refusal && [
    say("confirm.no_undo"),
    " ",
    wordRefusal(effects.undo_refusal, found.origin),
  ];
  return [
    TAKING[action] && group(TAKING[action], [...namesOf([found.label]), ...along]),
    group("unpublished", namesOf(effects.unpublished)),
    group("published", namesOf(effects.published)),
    noUndo && element("p", { id: "no-undo", className: "notice" }, noUndo),
  ];
}

// The form for name servers has warned already of those that the name itself cannot find.
function needsAsking(action, { found }, actions) {
  const { undo_refusal, unpublished } = actions.effects[action];
  const warnings = actions.warnings?.[action] ?? [];
  if (action !== "set_ns") return TAKING[action] || undo_refusal || warnings.length > 0;
  const isOfAnother = ({ label, origin }) => label !== found.label || origin !== found.origin;
  return unpublished.length > 0 || warnings.some(isOfAnother);
}

// A question is about the answer on display, and goes with it.
export const closeQuestion = () => $("confirm")?.close();

// Resolves to whether the change is to be sent. The focus starts on Cancel, so that a second Enter changes nothing.
export function confirmChange(action, view, actions, values) {
  if (!needsAsking(action, view, actions)) return true;
  const name = wholeName(view.found.label, view.found.origin);
  const agree = button(say(`action.${action}`), () => dialog.close("yes"), {
    id: "agree",
    className: "danger",
  });
  const cancel = button(say("action.cancel"), () => dialog.close(), {
    id: "cancel",
    autofocus: true,
  });
  const dialog = element(
    "dialog",
    { id: "confirm", className: "card" },
    element("h2", { id: "question" }, say(`confirm.${action}`, { name, ...values })),
    element("p", {}, say("holder.is", { holder: view.held.holder })),
    describeEffects(action, view, actions.effects[action]),
    wordWarnings(actions.warnings?.[action]),
    element("div", { className: "buttons" }, agree, cancel),
  );
  dialog.setAttribute("aria-labelledby", "question");
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    });
  });
}

// The questions before a change that takes something away. Each names the holder, what goes and what stays.

import { get, packagePath } from "./api.js";
import { button, element, isolated, listOf } from "./dom.js";
import { wordWarnings } from "./refusals.js";
import { wholeName } from "./site.js";
import { say } from "./words.js";

// Resolves to whether the reader agreed. The focus starts on Cancel, so that a second Enter changes nothing.
function ask(action, { found, held, actions }, parts, values) {
  const name = wholeName(found.label, found.origin);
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
    element("p", {}, say("holder.is", { holder: held.holder })),
    parts,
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

const sentence = (key) => element("p", {}, say(key));

function group(id, names) {
  if (!names.length) return null;
  return element("div", { id }, element("h3", {}, say(`confirm.${id}`)), listOf("names", names));
}

const namesOf = (labels, origin) => labels.map((label) => isolated(wholeName(label, origin)));

const membersOf = (held) => held.members.map((member) => member.label);

// A related package and its members. It may have another holder, which only its own registrar is told.
function relatedNames(held, { label, origin, holder, members = [] }) {
  const names = namesOf([label, ...members], origin);
  if (holder === undefined || holder === held.holder) return names;
  return names.map((name) => element("span", {}, name, " · ", say("holder.is", { holder })));
}

const allRelatedNames = (held, packages) => packages.flatMap((other) => relatedNames(held, other));

// These resolve to { error } if the server could not say what is at stake, and otherwise to { isAgreed }.

export async function confirmDeletion(view, action) {
  const { found, held } = view;
  const { origin } = found;
  const { error, packages } = await get(`${packagePath(found.label)}/related`, { origin });
  if (error) return { error };
  const registered = [held.label, ...membersOf(held)];
  const isWhole = action === "delete" && found.label === held.label;
  const going = isWhole ? registered : [found.label];
  const staying = registered.filter((label) => !going.includes(label));
  let consequence = "confirm.stays_reserved";
  if (isWhole) consequence = packages.length ? "confirm.still_kept" : "confirm.freed";
  const parts = [
    group("going", namesOf(going, origin)),
    group("staying", [...namesOf(staying, origin), ...allRelatedNames(held, packages)]),
    sentence(consequence),
  ];
  return { isAgreed: await ask(action, view, parts) };
}

// `related` lists the packages that were shown to go along. The server takes no others.
export async function confirmTransfer(view, holder) {
  const { found, held } = view;
  const query = { origin: found.origin, related: true };
  const { error, packages, staying } = await get(`${packagePath(found.label)}/transfer`, query);
  if (error) return { error };
  const own = namesOf([held.label, ...membersOf(held)], found.origin);
  const parts = [
    group("moving", [...own, ...allRelatedNames(held, packages)]),
    group("staying", allRelatedNames(held, staying)),
  ];
  const related = packages.map(({ label, origin }) => wholeName(label, origin));
  return { isAgreed: await ask("transfer", view, parts, { holder }), related };
}

// Any other change is asked about only if the zone warns of it.
export async function confirmWarnings(view, action) {
  return { isAgreed: !view.actions.warnings?.[action] || (await ask(action, view, [])) };
}

// The changes to a registrar's own name: only those that the server has said would go through.

import { searchLink } from "./address.js";
import { packagePath } from "./api.js";
import { button, card, element, field, hint, onSubmit } from "./dom.js";
import { nameServerFields } from "./name-servers.js";
import { wholeName } from "./site.js";
import { memberOf, registrationOf, standingBadge } from "./standing.js";
import { plain, say } from "./words.js";

function actionButtons({ found, held, actions }, change, isRegistration) {
  const path = packagePath(found.label);
  const row = element("div", { className: "buttons" });
  const offered = ["activate", "deactivate", ...(isRegistration ? ["hold", "release"] : [])];
  for (const action of offered.filter((name) => actions[name])) {
    const onclick = () => change(row, action, "POST", `${path}/${action}`);
    row.append(button(say(`action.${action}`), onclick, { id: action }));
  }
  if (isRegistration && actions.delete) {
    const question = held.label === found.label ? "confirm.delete" : "confirm.delete_member";
    const onclick = () => {
      if (confirm(plain(question, { name: wholeName(found.label, found.origin) }))) {
        change(row, "delete", "DELETE", path);
      }
    };
    row.append(button(say("action.delete"), onclick, { id: "delete", className: "danger" }));
  }
  return row;
}

function serversForm(view, change) {
  const { label } = view.found;
  const servers = nameServerFields(view, registrationOf(view.held, label));
  const submit = element("button", {}, say("action.set_ns"));
  const form = element("form", { id: "servers" }, servers.nodes, submit);
  return onSubmit(form, async () => {
    const body = await servers.read();
    if (body) change(form, "set_ns", "PUT", `${packagePath(label)}/ns`, body);
  });
}

// Without `related`, a policy may refuse to part the name from its holder's related ones.
function transferForm({ found }, change) {
  const holder = element("input", { dir: "auto", required: true });
  const form = element(
    "form",
    { id: "transfer" },
    field(say("holder.new"), holder),
    hint(say("holder.transfer_hint")),
    element("button", {}, say("action.transfer")),
  );
  return onSubmit(form, () => {
    const body = { holder: holder.value.trim(), related: true };
    change(form, "transfer", "POST", `${packagePath(found.label)}/transfer`, body);
  });
}

// The server takes a hold or a deletion of a mere variant to mean its whole package, so the page
// offers those under the primary's name alone.
export function manageCard(view, change) {
  const { found, held, actions } = view;
  if (!actions) return null;
  const isPrimary = held.label === found.label;
  const isRegistration = isPrimary || memberOf(held, found.label) !== undefined;
  const isLocked = registrationOf(held, found.label).hold === "operator";
  const primary = searchLink(held.label, found.origin);
  return card(
    "manage",
    say("manage.title", { name: wholeName(found.label, found.origin) }),
    element("p", { id: "holder" }, say("holder.is", { holder: held.holder })),
    element("p", {}, standingBadge(held, found.label, found.status)),
    isLocked && hint(say("reason.operator_hold")),
    !isPrimary && hint(say(isRegistration ? "manage.member" : "manage.variant", { name: primary })),
    actionButtons(view, change, isRegistration),
    isRegistration && actions.set_ns && serversForm(view, change),
    isPrimary && actions.transfer && transferForm(view, change),
  );
}

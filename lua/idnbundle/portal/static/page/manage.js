// The changes to a registrar's own name: those that the server has said would go through, and why not the others.

import { searchLink } from "./address.js";
import { packagePath } from "./api.js";
import { confirmDeletion, confirmTransfer, confirmWarnings } from "./confirm.js";
import { $, button, card, element, field, hint, listOf, onSubmit } from "./dom.js";
import { drafted } from "./drafts.js";
import { nameServerFields } from "./name-servers.js";
import { reportFailure } from "./outcome.js";
import { wordRefusal } from "./refusals.js";
import { site, wholeName } from "./site.js";
import { memberOf, registrationOf, standingBadge } from "./standing.js";
import { listText, plain, say } from "./words.js";

const FORMS = ["set_ns", "transfer"];
const DELETIONS = ["delete", "delete_alone"];

// The server takes a hold or a deletion of a mere variant to mean its whole package, so the page
// offers those under the primary's name alone.
function actionsFor({ found, held }) {
  const own = ["hold", "release", "lock", "unlock", "delete", "set_ns"];
  if (memberOf(held, found.label)) return own;
  const switches = ["activate", "deactivate"];
  return held.label === found.label ? [...switches, ...own, "delete_alone", "transfer"] : switches;
}

// The controls are off while the question is prepared and put, so that it is put only once.
async function agreed(neighbour, question) {
  const controls = neighbour.closest(".controls");
  const opener = document.activeElement;
  controls.disabled = true;
  const answer = await question();
  controls.disabled = false;
  if (answer.error) reportFailure(neighbour.isConnected ? neighbour : $("answer"), answer.error);
  if (answer.isAgreed === false) opener.focus();
  return answer.isAgreed ? answer : null;
}

function actionButton(view, send, action) {
  const path = packagePath(view.found.label);
  const isDeletion = DELETIONS.includes(action);
  const confirm = isDeletion ? confirmDeletion : confirmWarnings;
  const change = isDeletion
    ? { method: "DELETE", path, query: { alone: action === "delete_alone" } }
    : { method: "POST", path: `${path}/${action}` };
  async function onclick({ currentTarget }) {
    if (await agreed(currentTarget.parentNode, () => confirm(view, action))) {
      send({ action, ...change });
    }
  }
  const className = isDeletion ? "danger" : "";
  return button(say(`action.${action}`), onclick, { id: action, className });
}

function serversForm(view, send) {
  const { label, origin } = view.found;
  const draft = `servers ${wholeName(label, origin)}`;
  const servers = nameServerFields(view, draft, registrationOf(view.held, label));
  const submit = element("button", {}, say("action.set_ns"));
  const form = element("form", { id: "servers" }, servers.nodes, submit);
  return onSubmit(form, async () => {
    const body = await servers.read();
    const path = `${packagePath(label)}/ns`;
    if (body) send({ action: "set_ns", method: "PUT", path, body, formId: form.id, draft });
  });
}

// Without `related`, a policy may refuse to part the name from its holder's related ones.
function transferForm(view, send) {
  const { label, origin } = view.found;
  const draft = `transfer ${wholeName(label, origin)}`;
  const input = element("input", { name: "holder", dir: "auto", required: true });
  const form = element(
    "form",
    { id: "transfer" },
    field(say("holder.new"), drafted(draft, input)),
    hint(say("holder.transfer_hint")),
    element("button", {}, say("action.transfer")),
  );
  return onSubmit(form, async () => {
    const holder = input.value.trim();
    const answer = await agreed(form, () => confirmTransfer(view, holder));
    if (!answer) return;
    const body = { holder, related: true, if_related: answer.related };
    const path = `${packagePath(label)}/transfer`;
    send({ action: "transfer", method: "POST", path, body, formId: form.id, draft });
  });
}

function restraints({ holds, locks }) {
  const lines = [
    ...holds.map((party) => say(`restraint.hold_${party}`)),
    ...locks.map((party) => say(`restraint.lock_${party}`)),
  ];
  return lines.length > 0 && Object.assign(listOf("notice", lines), { id: "restraints" });
}

// One line for each reason, with all the actions that it stands in the way of. Few zones ever let a
// primary be deactivated, so nobody misses that control.
function explanations({ found, held, actions }, relevant) {
  const isMissed = (action) => action !== "deactivate" || held.label !== found.label;
  const refused = relevant.filter((action) => isMissed(action) && actions.refusals?.[action]);
  const byReason = new Map();
  for (const action of refused) {
    const { reason, package: cause } = actions.refusals[action];
    const key = `${reason} ${cause}`;
    byReason.set(key, [...(byReason.get(key) ?? []), action]);
  }
  const lines = [...byReason.values()].map((group) => {
    const refusal = actions.refusals[group[0]];
    const names = listText(group.map((action) => plain(`action.${action}`)));
    const why =
      refusal.reason === "glue" ? say("manage.needs_glue") : wordRefusal(refusal, found.origin);
    return hint(say("manage.missing", { actions: names }), " ", why);
  });
  return lines.length > 0 && element("div", { id: "missing" }, lines);
}

export function manageCard(view, send) {
  const { found, held, actions } = view;
  if (!actions) return null;
  const relevant = actionsFor(view);
  const possible = relevant.filter((action) => actions[action]);
  const buttons = possible
    .filter((action) => !FORMS.includes(action))
    .map((action) => actionButton(view, send, action));
  const role = memberOf(held, found.label) ? "manage.member" : "manage.variant";
  return card(
    "manage",
    say("manage.title", { name: wholeName(found.label, found.origin) }),
    element("p", { id: "holder" }, say("holder.is", { holder: held.holder })),
    element("p", {}, standingBadge(held, found.label, found.status)),
    restraints(registrationOf(held, found.label)),
    held.label !== found.label && hint(say(role, { name: searchLink(held.label, found.origin) })),
    site.read_only && hint(say("reason.read_only_key")),
    explanations(view, relevant),
    element(
      "fieldset",
      { className: "controls" },
      element("div", { className: "buttons" }, buttons),
      possible.includes("set_ns") && serversForm(view, send),
      possible.includes("transfer") && transferForm(view, send),
    ),
  );
}

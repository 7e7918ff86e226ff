// The changes to a registrar's own name: those that the server has said would go through, and why not the others.

import { searchLink } from "./address.js";
import { packagePath } from "./api.js";
import { confirmChange } from "./confirm.js";
import { button, card, element, field, hint, listOf, onSubmit } from "./dom.js";
import { draftOf } from "./drafts.js";
import { fetchActions } from "./lookup.js";
import { nameServerFields, storedServers } from "./name-servers.js";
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

// Has the server try a change as things now stand, puts any question, and sends the change that `make` gives for the
// effects. The controls are off meanwhile, so that the question is put only once.
async function tryAndSend(view, send, { action, control, query, values, make }) {
  const controls = control.closest(".controls");
  const opener = document.activeElement;
  controls.disabled = true;
  const actions = await fetchActions(view, query);
  if (!controls.isConnected) return;
  const isAgreed = actions[action] && (await confirmChange(action, view, actions, values));
  controls.disabled = false;
  const formId = control.form?.id;
  if (isAgreed) return send({ action, formId, ...make(actions.effects[action]) });
  opener.focus();
  if (actions[action]) return;
  send({
    action,
    formId,
    refusal: actions.error ?? actions.refusals?.[action] ?? { reason: "changed" },
  });
}

function actionButton(view, send, action) {
  const path = packagePath(view.found.label);
  const isDeletion = DELETIONS.includes(action);
  const change = isDeletion
    ? { method: "DELETE", path, query: { alone: action === "delete_alone" } }
    : { method: "POST", path: `${path}/${action}` };
  const onclick = ({ currentTarget }) =>
    tryAndSend(view, send, { action, control: currentTarget, make: () => change });
  const className = isDeletion ? "danger" : "";
  return button(say(`action.${action}`), onclick, { id: action, className });
}

function serversForm(view, send) {
  const { label } = view.found;
  const draft = draftOf(view, "servers");
  const servers = nameServerFields(view, draft, registrationOf(view.held, label));
  const submit = element("button", {}, say("action.set_ns"));
  const form = element("form", { id: "servers" }, servers.nodes, submit, draft.notice);
  return onSubmit(form, async () => {
    const body = await servers.read();
    if (!body || !form.isConnected) return;
    const glue = Object.entries(body.glue).flatMap(([host, addresses]) =>
      addresses.map((address) => `${host}=${address}`),
    );
    const make = () => ({ method: "PUT", path: `${packagePath(label)}/ns`, body, draft });
    const query = { ns: body.ns, glue };
    tryAndSend(view, send, { action: "set_ns", control: submit, query, make });
  });
}

// The server takes along no name that the question has not listed.
function transferForm(view, send) {
  const draft = draftOf(view, "transfer");
  const input = element("input", {
    name: "holder",
    dir: "auto",
    required: true,
    pattern: ".*\\S.*",
  });
  const form = element(
    "form",
    { id: "transfer" },
    field(say("holder.new"), draft.attach(input)),
    hint(say("holder.transfer_hint")),
    element("button", {}, say("action.transfer")),
    draft.notice,
  );
  return onSubmit(form, () => {
    const holder = input.value.trim();
    function make({ along }) {
      const listed = along.map(({ label, origin }) => wholeName(label, origin));
      const body = { holder, related: true, if_related: listed };
      return { method: "POST", path: `${packagePath(view.found.label)}/transfer`, body, draft };
    }
    tryAndSend(view, send, { action: "transfer", control: input, values: { holder }, make });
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
    const { reason, cause, origin = found.origin, policy_code } = actions.refusals[action];
    const key = [reason, cause, origin, policy_code].join(" ");
    byReason.set(key, [...(byReason.get(key) ?? []), action]);
  }
  const lines = [...byReason.values()].map((group) => {
    const refusal = actions.refusals[group[0]];
    const names = listText(group.map((action) => plain(`action.${action}`)));
    const why =
      refusal.reason === "glue" ? say("manage.needs_glue") : wordRefusal(refusal, found.origin);
    const name = wholeName(refusal.cause, refusal.origin ?? found.origin);
    const isUnnamed =
      name !== wholeName(found.label, found.origin) && !why.textContent.includes(name);
    return hint(
      say("manage.missing", { actions: names }),
      " ",
      why,
      isUnnamed && [" ", say("manage.cause", { name })],
    );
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
    storedServers(held, found.label),
    element(
      "fieldset",
      { className: "controls" },
      element("div", { className: "buttons" }, buttons),
      possible.includes("set_ns") && serversForm(view, send),
      possible.includes("transfer") && transferForm(view, send),
    ),
  );
}

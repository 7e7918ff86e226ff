// The form that registers a name.

import { card, element, field, fill, onSubmit } from "./dom.js";
import { searchForHolder } from "./lookup.js";
import { nameServerFields } from "./name-servers.js";
import { wordRefusal } from "./refusals.js";
import { site, wholeName } from "./site.js";
import { registrationOf } from "./standing.js";
import { say } from "./words.js";

// A label that is active already keeps the primary's name servers, though not its glue.
function startingServers({ found, held }) {
  if (!held || found.status !== "active") return {};
  return { ns: registrationOf(held, found.label).ns };
}

export function registerCard(view, change) {
  const { found, languages, applicant } = view;
  if (!applicant) return null;
  const holder = element("input", {
    name: "holder",
    dir: "auto",
    required: true,
    value: applicant.holder ?? "",
    readOnly: applicant.holder !== undefined,
  });
  const servers = nameServerFields(view, startingServers(view));
  const objection = element("p", { className: "objection", role: "status" });
  const submit = element("button", { className: "primary" }, say("action.register"));
  submit.disabled = !found.can_register && !applicant.holder;

  // The policy may have something against this very holder.
  holder.addEventListener("input", async () => {
    const typed = holder.value;
    const answer = await searchForHolder(view, typed.trim());
    if (typed !== holder.value || answer.error) return;
    submit.disabled = !answer.can_register;
    fill(objection, answer.obstacle && wordRefusal(answer.obstacle, found.origin));
  });

  const holderField = site.needs_holder && field(say("holder.label"), holder);
  const form = element("form", {}, holderField, objection, servers.nodes, submit);
  onSubmit(form, async () => {
    const delegation = await servers.read();
    if (!delegation) return;
    const body = { label: found.label, languages, ...delegation };
    if (site.needs_holder) body.holder = holder.value.trim();
    change(form, "register", "POST", "packages", body);
  });
  const name = wholeName(found.label, found.origin);
  return card("register", say("register.title", { name }), form);
}

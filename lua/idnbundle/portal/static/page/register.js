// The form that registers a name.

import { card, element, field, fill, onSubmit } from "./dom.js";
import { draftOf } from "./drafts.js";
import { searchForHolder } from "./lookup.js";
import { nameServerFields } from "./name-servers.js";
import { wordRefusal } from "./refusals.js";
import { site, wholeName } from "./site.js";
import { registrationOf } from "./standing.js";
import { say } from "./words.js";

const TYPING_PAUSE_MS = 200;

// A label that is active already keeps the primary's name servers, though not its glue.
function startingServers({ found, held }) {
  if (!held || found.status !== "active") return {};
  return { ns: registrationOf(held, found.label).ns };
}

function holderInput({ applicant }, draft) {
  const input = element("input", {
    name: "holder",
    dir: "auto",
    required: true,
    pattern: ".*\\S.*",
  });
  if (applicant.holder === undefined) return draft.attach(input);
  return Object.assign(input, { value: applicant.holder, readOnly: true });
}

export function registerCard(view, send) {
  const { found, languages, applicant } = view;
  if (!applicant) return null;
  const title = say("register.title", { name: wholeName(found.label, found.origin) });
  if (applicant.obstacle) {
    return card("register", title, element("p", {}, wordRefusal(applicant.obstacle, found.origin)));
  }
  if (site.read_only) return card("register", title, element("p", {}, say("reason.read_only_key")));
  const draft = draftOf(view, "register");
  const holder = holderInput(view, draft);
  const servers = nameServerFields(view, draft, startingServers(view));
  const objection = element("p", { className: "objection", role: "status" });
  const submit = element("button", { className: "primary" }, say("action.register"));
  let pause;

  // The policy may have something against this very holder. With no answer, the registration itself will tell.
  async function checkHolder() {
    const typed = holder.value;
    const { obstacle } = typed.trim() ? await searchForHolder(view, typed.trim()) : {};
    if (typed !== holder.value) return;
    submit.disabled = obstacle !== undefined;
    fill(objection, obstacle && wordRefusal(obstacle, found.origin));
  }

  holder.addEventListener("input", () => {
    submit.disabled = false;
    clearTimeout(pause);
    pause = setTimeout(checkHolder, TYPING_PAUSE_MS);
  });
  if (!holder.readOnly) checkHolder();

  const holderField = site.needs_holder && field(say("holder.label"), holder);
  const form = element(
    "form",
    { id: "order" },
    holderField,
    objection,
    servers.nodes,
    submit,
    draft.notice,
  );
  onSubmit(form, async () => {
    const delegation = await servers.read();
    if (!delegation) return;
    const body = { label: found.label, languages, ...delegation };
    if (site.needs_holder) body.holder = holder.value.trim();
    const change = { action: "register", method: "POST", path: "packages", body };
    send({ ...change, formId: form.id, draft });
  });
  return card("register", title, element("fieldset", { className: "controls" }, form));
}

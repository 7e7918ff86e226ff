// Sends a change to a zone, and tells what came of it. A name has one change under way at a time, and its
// controls are off until that is answered.

import { request } from "./api.js";
import { $, element } from "./dom.js";
import { announce, clearOutcome, report } from "./outcome.js";
import { wordRefusal, wordWarnings } from "./refusals.js";
import { wholeName } from "./site.js";
import { say } from "./words.js";

const underWay = new Set(); // Whole names.

const nameOnDisplay = () => $("details").dataset.name;

export function showIfBusy() {
  const controls = $("details").querySelector(".controls");
  if (!controls || !underWay.has(nameOnDisplay())) return;
  controls.disabled = true;
  controls.ariaBusy = "true";
  controls.after(element("p", { id: "busy", role: "status" }, say("change.busy")));
}

/**
 * @typedef Change
 * @property {string} action Names its words.
 * @property {string} [method]
 * @property {string} [path]
 * @property [refusal] In their place, if its trial has failed. Nothing is then sent.
 * @property [body]
 * @property [query]
 * @property {string} [formId] A refusal is shown beside this form.
 * @property [draft] What a success has saved.
 */

// Whatever the answer, the page is drawn again: a refusal often means that it was out of date.
export function changer({ found, held }, refresh) {
  const { origin } = found;
  const name = wholeName(found.label, origin);

  /** @param {Change} change */
  return async function send({ action, method, path, body, query, formId, draft, refusal }) {
    if (underWay.has(name)) return;
    underWay.add(name);
    clearOutcome();
    showIfBusy();
    const options = { query: { origin, ...query }, body, version: held?.version };
    const { error, warnings } = refusal ? { error: refusal } : await request(method, path, options);
    underWay.delete(name);
    if (!error) draft?.forget();
    await refresh();

    const tone = error ? "refused" : "free";
    const message = error
      ? [say("change.failed", { name }), " ", wordRefusal(error, origin)]
      : [say(`done.${action}`, { name }), ...wordWarnings(warnings)];
    if (error?.outcome) message[0] = say("change.uncertain", { name });
    if (nameOnDisplay() !== name) return announce(tone, message);
    report((error && $(formId)) || $("manage")?.querySelector("h2") || $("answer"), tone, message);
  };
}

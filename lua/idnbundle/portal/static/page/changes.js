// Sends a change to a zone, and tells what came of it.

import { request } from "./api.js";
import { $ } from "./dom.js";
import { reportFailure, reportSuccess } from "./outcome.js";
import { wholeName } from "./site.js";
import { say } from "./words.js";

let isSending = false;

// A refusal leaves `control` and what was typed into it. A success redraws the page with `refresh`.
export function changer(found, refresh) {
  return async function change(control, action, method, path, body) {
    if (isSending) return;
    isSending = true;
    try {
      const answer = await request(method, path, { origin: found.origin }, body);
      if (answer.error) return reportFailure(control, answer.error, found.origin);
      await refresh();
      const name = wholeName(found.label, found.origin);
      const anchor = document.querySelector("#manage h2") ?? $("answer");
      reportSuccess(anchor, say(`done.${action}`, { name }));
    } finally {
      isSending = false;
    }
  };
}

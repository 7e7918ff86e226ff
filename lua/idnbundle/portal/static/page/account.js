// Signing in with a registrar's API key, and out again.

import { rememberPlace } from "./address.js";
import { get, useKey, whenKeyIsRefused } from "./api.js";
import { $, button, element, fill, hint, onSubmit } from "./dom.js";
import { forgetDrafts } from "./drafts.js";
import { announce, clearOutcomes, reportFailure } from "./outcome.js";
import { wordRefusal } from "./refusals.js";
import { clearResults } from "./results.js";
import { loadSite, site } from "./site.js";
import { say } from "./words.js";

export function startAccount(refresh) {
  async function signIn() {
    useKey($("key").value);
    const error = await loadSite();
    if (!site.registrar) {
      useKey("");
      return reportFailure($("sign-in"), error ?? { reason: "bad_key" });
    }
    clearOutcomes();
    fill($("key-refusal"));
    $("key").value = "";
    await refresh();
    if (!site.registrar) return;
    $("sign-in").hidden = true;
    const greeting = say("key.signed_in", { registrar: site.registrar });
    const status = element("p", { tabIndex: -1 }, greeting);
    const limit = site.read_only && hint(say("reason.read_only_key"));
    fill($("account"), status, limit, button(say("key.sign_out"), signOut));
    status.focus();
  }

  function forgetKey() {
    useKey("");
    site.registrar = undefined;
    site.read_only = undefined;
    fill($("account"));
    rememberPlace({});
    clearOutcomes();
    clearResults();
    $("sign-in").hidden = false;
    return refresh();
  }

  async function signOut() {
    forgetDrafts();
    await forgetKey();
    $("key").focus();
  }

  // What has been typed is kept for the same registrar's next key. The form for that may be far down the page.
  whenKeyIsRefused((error) => {
    if (!site.registrar) return;
    fill($("key-refusal"), say("key.signed_out"), " ", wordRefusal(error));
    $("registrar").open = true;
    forgetKey();
    announce("refused", [say("key.signed_out"), " ", wordRefusal(error)]);
  });

  // A key may have ended while the reader was elsewhere.
  addEventListener("focus", () => site.registrar && get("site"));

  $("registrar").hidden = false;
  onSubmit($("sign-in"), signIn);
}

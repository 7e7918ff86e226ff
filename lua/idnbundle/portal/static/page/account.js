// Signing in with a registrar's API key, and out again.

import { useKey } from "./api.js";
import { $, button, element, fill, onSubmit } from "./dom.js";
import { reportFailure } from "./outcome.js";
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
    $("outcome")?.remove();
    $("key").value = "";
    await refresh();
    $("sign-in").hidden = true;
    const greeting = say("key.signed_in", { registrar: site.registrar });
    const status = element("p", { tabIndex: -1 }, greeting);
    fill($("account"), status, button(say("key.sign_out"), signOut));
    status.focus();
  }

  async function signOut() {
    useKey("");
    site.registrar = undefined;
    await refresh();
    fill($("account"));
    $("sign-in").hidden = false;
    $("key").focus();
  }

  $("registrar").hidden = false;
  onSubmit($("sign-in"), signIn);
}

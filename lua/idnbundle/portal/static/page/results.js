// Puts the parts of an answer on the page.

import { changer } from "./changes.js";
import { $, element, fill } from "./dom.js";
import { endingsCard } from "./endings.js";
import { languageChoice } from "./language-choice.js";
import { manageCard } from "./manage.js";
import { pickerCard } from "./picker.js";
import { wordRefusal } from "./refusals.js";
import { registerCard } from "./register.js";
import { wholeName } from "./site.js";
import { variantsCard } from "./variants.js";
import { verdictOf } from "./verdict.js";
import { plain, say } from "./words.js";

export function clearResults() {
  document.title = plain("page.title");
  $("outcome")?.remove();
  $("answer").className = "";
  for (const id of ["verdict", "language", "details"]) fill($(id));
}

export function showFailure(error) {
  clearResults();
  $("answer").className = "card refused";
  const headline = element("h2", {}, say("verdict.no_answer"));
  fill($("verdict"), headline, element("p", {}, wordRefusal(error)));
}

export function showResults(view, refresh) {
  const { found, error } = view;
  if (!found) return showFailure(error);
  const wasChoosingLanguage = document.activeElement.id === "languages";
  const { tone, content } = verdictOf(view);
  const change = changer(found, refresh);
  clearResults();
  document.title = `${wholeName(found.label, found.origin)} · ${plain("page.title")}`;
  $("answer").className = `card ${tone}`;
  fill($("verdict"), content);
  fill($("language"), languageChoice(view));
  fill(
    $("details"),
    error && element("p", { className: "card notice" }, wordRefusal(error, found.origin)),
    manageCard(view, change),
    registerCard(view, change),
    endingsCard(view),
    pickerCard(view),
    variantsCard(view),
  );
  if (wasChoosingLanguage) $("languages")?.focus();
}

// Puts the parts of an answer on the page.

import { changer, showIfBusy } from "./changes.js";
import { closeQuestion } from "./confirm.js";
import { $, element, fill, keepingFocus } from "./dom.js";
import { draftsOf } from "./drafts.js";
import { endingsCard } from "./endings.js";
import { languageChoice } from "./language-choice.js";
import { manageCard } from "./manage.js";
import { clearOutcome } from "./outcome.js";
import { pickerCard } from "./picker.js";
import { wordRefusal } from "./refusals.js";
import { registerCard } from "./register.js";
import { site, wholeName } from "./site.js";
import { variantsCard } from "./variants.js";
import { verdictOf } from "./verdict.js";
import { plain, say } from "./words.js";

const notice = (content) => element("p", { className: "card notice" }, content);

export function clearResults() {
  document.title = plain("page.title");
  clearOutcome();
  closeQuestion();
  $("answer").className = "";
  delete $("details").dataset.name;
  for (const id of ["verdict", "language", "details"]) fill($(id));
}

// While another language is asked for, the list of them keeps its place and the focus.
export function showSearching(isSameName) {
  const searching = element("p", { id: "searching" }, say("verdict.searching"));
  if (isSameName) {
    closeQuestion();
    delete $("details").dataset.name;
    fill($("details"), searching);
  } else {
    clearResults();
    fill($("verdict"), searching);
  }
}

export function showFailure(error) {
  clearResults();
  $("answer").className = "card refused";
  const headline = element("h2", {}, say("verdict.no_answer"));
  fill($("verdict"), headline, element("p", {}, wordRefusal(error)));
}

function draw(view, refresh) {
  const { found, held, error } = view;
  const name = wholeName(found.label, found.origin);
  const { tone, content } = verdictOf(view);
  const send = changer(view, refresh);
  const outcome = $("details").dataset.name === name && $("outcome");
  const isAnothers = site.registrar && held && held.holder === undefined;
  if (site.registrar && !error) draftsOf(view); // which drops those of an earlier registration
  clearResults();
  document.title = `${name} · ${plain("page.title")}`;
  $("answer").className = `card ${tone}`;
  $("details").dataset.name = name;
  fill($("verdict"), content);
  fill($("language"), languageChoice(view));
  fill(
    $("details"),
    outcome,
    error && notice(wordRefusal(error, found.origin)),
    isAnothers && notice(say("reason.not_sponsor")),
    manageCard(view, send),
    registerCard(view, send),
    endingsCard(view),
    pickerCard(view),
    variantsCard(view),
  );
  showIfBusy();
}

export function showResults(view, refresh) {
  if (!view.found) return showFailure(view.error);
  keepingFocus(() => draw(view, refresh));
}

// The answer to "can I have this name?".

import { searchLink } from "./address.js";
import { element, hint, isolated } from "./dom.js";
import { scriptNames } from "./language-names.js";
import { keeperOf } from "./lookup.js";
import { markedLabel, wordRefusal } from "./refusals.js";
import { endingOf, site, wholeName } from "./site.js";
import { standingBadge } from "./standing.js";
import { say } from "./words.js";

function refused(failure, found) {
  const isTaken = failure.code === "taken" && failure.status !== "blocked";
  return {
    tone: isTaken ? "held" : "refused",
    headline: isTaken ? "verdict.taken" : "verdict.refused",
    explanation: wordRefusal(failure, found.origin),
  };
}

// `status` is "available" for any name that no package has, withheld ones too, so `open_to` decides.
function judgeInZone({ found }) {
  if (found.open_to === "anyone") {
    return { tone: "free", headline: "verdict.available", explanation: say("verdict.anyone") };
  }
  if (found.open_to === "nobody") return refused(found.obstacle ?? found.refusal, found);
  const keeper = keeperOf(found);
  const explanation = keeper
    ? say("verdict.holder_of", { name: searchLink(keeper.label, keeper.origin) })
    : say("verdict.holder_of_related");
  return { tone: "held", headline: "verdict.holder", explanation };
}

// A catalog knows the rules, and not which names are taken.
function judgeInCatalog({ found, origins }) {
  if (found.refusal) return refused(found.refusal, found);
  if (!found.origin && !origins.length) return refused({ reason: "nowhere" }, found);
  const explanation = found.origin
    ? say("verdict.accepted_by", { ending: endingOf(found.origin) })
    : say("verdict.accepted_somewhere");
  return { tone: "valid", headline: "verdict.accepted", explanation };
}

function suggestions({ suggestions, origin, refusal, label, alabel }) {
  const areWholeNames = refusal?.reason === "unknown_origin";
  const links = suggestions.map((text) =>
    areWholeNames ? searchLink(text, undefined, text) : searchLink(text, origin),
  );
  if (refusal?.reason === "unknown_origin" && alabel && site.kind === "zone") {
    links.push(...site.origins.map((known) => searchLink(label, known.origin)));
  }
  if (!links.length) return null;
  const items = links.map((link) => element("li", {}, link));
  return element(
    "div",
    { id: "suggestions" },
    hint(say("verdict.suggestions")),
    element("ul", { className: "chips" }, items),
  );
}

function asciiForm({ label, alabel, origin }) {
  if (!alabel || alabel === label) return null;
  const name = origin && origin !== "." ? `${alabel}.${origin}` : alabel;
  return hint(say("verdict.ascii", { name }));
}

function mixedScripts(characters) {
  if (!characters?.mixed_scripts) return null;
  const scripts = scriptNames(characters.scripts);
  return element("p", { id: "mixed", className: "notice" }, say("verdict.mixed", { scripts }));
}

export function verdictOf(view) {
  const { found, held } = view;
  const judge = site.kind === "zone" ? judgeInZone : judgeInCatalog;
  const { tone, headline, explanation } = judge(view);
  const marked = found.refusal && markedLabel(found.label, found.refusal);
  const name = marked || isolated(wholeName(found.label, found.origin));
  const content = [
    element("h2", {}, say(headline)),
    element("p", { className: "spelling" }, name),
    element("p", {}, explanation),
    held && found.status === "active" && standingBadge(held, found.label, found.status),
    tone !== "refused" && asciiForm(found),
    mixedScripts(view.characters),
    !view.actions && suggestions(found),
  ];
  return { tone, content };
}

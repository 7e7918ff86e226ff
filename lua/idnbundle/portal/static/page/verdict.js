// The answer to "can I have this name?".

import { searchLink } from "./address.js";
import { domainName, element, hint, listOf } from "./dom.js";
import { keeperOf } from "./lookup.js";
import { markedLabel, wordRefusal, wordWarning, wordWarnings } from "./refusals.js";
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

function offerInstead(id, title, links) {
  return links.length > 0 && element("div", { id }, hint(say(title)), listOf("chips", links));
}

// For an ending that is not offered, the suggestions are whole names.
function suggestions({ suggestions, origin, refusal }) {
  const ending = refusal?.reason === "unknown_origin" ? undefined : origin;
  const links = suggestions.map((text) => searchLink(text, ending));
  return offerInstead("suggestions", "verdict.suggestions", links);
}

function otherEndings({ label, other_origins = [] }) {
  const links = other_origins.map((origin) => searchLink(label, origin));
  return offerInstead("other-endings", "verdict.other_endings", links);
}

// A name under an ending that is not offered is shown as it was typed.
function nameOf({ label, origin, refusal }) {
  return refusal?.ending ? `${label}.${refusal.ending}` : wholeName(label, origin);
}

function asciiForm({ label, alabel, origin }) {
  if (!alabel || alabel === label) return null;
  const name = origin && origin !== "." ? `${alabel}.${origin}` : alabel;
  return hint(say("verdict.ascii", { name }));
}

function wordLooks({ warnings = [] }) {
  return warnings.map((warning) =>
    element("p", { id: warning.reason.split("_")[0], className: "notice" }, wordWarning(warning)),
  );
}

export function verdictOf(view) {
  const { found, held } = view;
  const judge = site.kind === "zone" ? judgeInZone : judgeInCatalog;
  const { tone, headline, explanation } = judge(view);
  const marked = found.refusal && markedLabel(found.label, found.refusal);
  const name = marked || domainName(nameOf(found));
  const content = [
    element("h2", {}, say(headline)),
    element("p", { className: "spelling" }, name),
    element("p", {}, explanation),
    held && found.status === "active" && standingBadge(held, found.label, found.status),
    ...wordWarnings(held?.warnings),
    tone !== "refused" && asciiForm(found),
    ...wordLooks(found),
    otherEndings(found),
    !view.actions && suggestions(found),
  ];
  return { tone, content };
}

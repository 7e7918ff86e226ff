// Words a failure from its `reason` and its fields.

import { searchLink } from "./address.js";
import { element, isolated } from "./dom.js";
import { endingOf, wholeName } from "./site.js";
import { countText, hasMessage, say } from "./words.js";

// Only the server's own message, which is in English, says which field or which rule it was.
const EXPLAINED_BY_SERVER = ["bad_field", "change_refused", "glue", "not_admitted"];

const INVISIBLE = /[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}]/u;

export function codeOf(character) {
  return `U+${character.codePointAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
}

function describeCharacter(codepoint) {
  if (!codepoint) return say("character.unknown");
  const character = String.fromCodePoint(codepoint);
  if (/\p{Zs}/u.test(character)) return say("character.space");
  if (INVISIBLE.test(character)) return say("character.invisible", { code: codeOf(character) });
  return say("character.visible", { character: character.replace(/\p{M}/u, "◌$&") });
}

// The most exact of the page's sentences for a failure, if it has any.
function messageFor(failure, origin) {
  const reason = failure.status === "blocked" ? "blocked" : failure.reason;
  const keys = [
    failure.outcome && "reason.outcome_unknown",
    `limit.${failure.limit_of}`,
    failure.by && `${reason}.by_${failure.by}`,
    origin && `under.${reason}`,
    `reason.${reason}`,
  ];
  return keys.find(hasMessage);
}

// `origin` is that of the request: a failure names its own only if that is another.
export function wordRefusal(failure, origin) {
  const key = messageFor(failure, origin);
  const sentence = say(key ?? "reason.other", {
    character: describeCharacter(failure.codepoint),
    ending: failure.ending ? `.${failure.ending}` : endingOf(failure.origin ?? origin),
    name: failure.package && searchLink(failure.package, failure.origin ?? origin),
    limit: failure.limit && countText({ count: failure.limit }),
  });
  if (failure.message && (!key || EXPLAINED_BY_SERVER.includes(failure.reason))) {
    sentence.append(element("small", { lang: "en" }, isolated(failure.message)));
  }
  return sentence;
}

// A zone's warnings of name servers that cannot be resolved.
export function wordWarnings(warnings = []) {
  return warnings.map(({ reason, label, origin, host }) => {
    const values = { name: label && wholeName(label, origin), host };
    return element("span", { className: "warning" }, say(`warning.${reason}`, values));
  });
}

// The label with the character that is the trouble marked, if the failure points at one.
export function markedLabel(label, failure) {
  const characters = [...label];
  const index = failure.position - 1;
  if (!failure.codepoint || characters[index]?.codePointAt(0) !== failure.codepoint) return null;
  characters[index] = element("mark", {}, characters[index]);
  return element("bdi", {}, characters);
}

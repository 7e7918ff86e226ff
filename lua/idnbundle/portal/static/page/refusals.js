// Words a failure from its `reason` and its fields.

import { searchLink } from "./address.js";
import { element, isolated } from "./dom.js";
import { endingOf } from "./site.js";
import { hasMessage, say } from "./words.js";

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

// `origin` is that of the request: a failure names its own only if that is another.
export function wordRefusal(failure, origin) {
  const reason = failure.status === "blocked" ? "blocked" : failure.reason;
  const isWorded = hasMessage(`reason.${reason}`);
  const sentence = say(isWorded ? `reason.${reason}` : "reason.other", {
    character: describeCharacter(failure.codepoint),
    ending: endingOf(failure.origin),
    name: failure.package && searchLink(failure.package, failure.origin ?? origin),
  });
  if (failure.message && (!isWorded || EXPLAINED_BY_SERVER.includes(reason))) {
    sentence.append(element("small", { lang: "en" }, isolated(failure.message)));
  }
  return sentence;
}

// The label with the character that is the trouble marked, if the failure points at one.
export function markedLabel(label, failure) {
  const characters = [...label];
  const index = failure.position - 1;
  if (!failure.codepoint || characters[index]?.codePointAt(0) !== failure.codepoint) return null;
  characters[index] = element("mark", {}, characters[index]);
  return element("bdi", {}, characters);
}

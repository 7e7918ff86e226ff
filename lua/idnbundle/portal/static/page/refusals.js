// Words a failure from its `reason` and its fields.

import { searchLink } from "./address.js";
import { element, isolated } from "./dom.js";
import { scriptNames } from "./language-names.js";
import { endingOf } from "./site.js";
import { canSay, countText, listText, say } from "./words.js";

// Only the server's own message, which is in English, says which field or which rule it was.
const EXPLAINED_BY_SERVER = ["bad_field", "change_refused", "glue", "not_admitted", "other"];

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

function valuesOf(detail, origin) {
  const label = detail.cause ?? detail.package ?? detail.label;
  return {
    character: describeCharacter(detail.codepoint),
    ending: detail.ending ? `.${detail.ending}` : endingOf(detail.origin ?? origin),
    host: detail.unicode_host,
    limit: detail.limit && countText({ count: detail.limit }),
    name: typeof label === "string" && searchLink(label, detail.origin ?? origin),
    names: detail.names && listText(detail.names),
    scripts: detail.script_codes && scriptNames(detail.script_codes),
    word: detail.word,
  };
}

// The most exact first. text/message.lua does the same for programs.
function keysFor(failure, origin) {
  return [
    failure.outcome && "reason.outcome_unknown",
    failure.status === "blocked" && "reason.blocked",
    `policy.${failure.policy_code}`,
    `limit.${failure.limit_of}`,
    `${failure.reason}.by_${failure.by}`,
    origin && `under.${failure.reason}`,
    `reason.${failure.reason}`,
  ];
}

// `origin` is that of the request: a failure names its own only if that is another.
export function wordRefusal(failure, origin) {
  const values = valuesOf(failure, origin);
  const key = keysFor(failure, origin).find((each) => canSay(each, values)) ?? "reason.other";
  const sentence = say(key, values);
  if (failure.message && EXPLAINED_BY_SERVER.some((reason) => key === `reason.${reason}`)) {
    sentence.append(element("small", { lang: "en" }, isolated(failure.message)));
  }
  return sentence;
}

export const wordWarning = (warning) => say(`warning.${warning.reason}`, valuesOf(warning));

// A zone's warnings of name servers that cannot be resolved.
export function wordWarnings(warnings = []) {
  return warnings.map((warning) => element("span", { className: "warning" }, wordWarning(warning)));
}

// The label with the character that is the trouble marked, if the failure points at one.
export function markedLabel(label, failure) {
  const characters = [...label];
  const index = failure.position - 1;
  if (!failure.codepoint || characters[index]?.codePointAt(0) !== failure.codepoint) return null;
  characters[index] = element("mark", {}, characters[index]);
  return element("bdi", { className: "domain" }, element("span", {}, characters));
}

// Tables' tags and Unicode's scripts, in the reader's words.

import { listText, locale, plain } from "./words.js";

function displayName(type, code) {
  try {
    return new Intl.DisplayNames(locale, { type, fallback: "none" }).of(code);
  } catch {
    return undefined; // A registry's tag need not be well formed.
  }
}

// A table for a whole script is tagged `und-Latn`, or just `latn`.
function languageName(tag) {
  const code = tag.match(/^(?:und-)?([a-z])([a-z]{3})$/i);
  if (!code) return displayName("language", tag) ?? tag;
  const script = displayName("script", code[1].toUpperCase() + code[2].toLowerCase());
  return script ? plain("language.script", { script }) : tag;
}

export const languageNames = (tags) => listText(tags.map(languageName));

export const scriptNames = (codes) =>
  listText(codes.map((code) => displayName("script", code) ?? code));

// Names the language that the page has picked, and offers the others that allow the name.

import { element, field } from "./dom.js";
import { languageNames } from "./language-names.js";
import { say } from "./words.js";

export function languageChoice({ found, languages, held, applicant }) {
  const isSettled = held && !applicant;
  const tags = isSettled ? held.languages : languages;
  if (!tags.length || found.refusal || (found.open_to === "nobody" && !held)) return null;

  const picked = tags.join();
  const values = [...new Set([picked, ...found.languages])];
  if (isSettled || values.length === 1) {
    return element("p", {}, say("language.is", { language: languageNames(tags) }));
  }
  const options = values.map((value) =>
    element("option", { value }, languageNames(value.split(","))),
  );
  return field(say("language.label"), element("select", { id: "languages" }, options));
}

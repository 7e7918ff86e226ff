// Names the language that the server has picked, and offers the others, always in the same order.

import { element, field, hint, isolated } from "./dom.js";
import { languageNames } from "./language-names.js";
import { countText, say } from "./words.js";

const EXAMPLES = 3;

// A zone may take several languages at once, and a catalog only one.
const tagsOf = (choice) => choice.languages ?? [choice.language];

function summaryCell(summary) {
  const examples = summary.labels.slice(0, EXAMPLES).flatMap((label) => [isolated(label), " "]);
  const more = summary.count > EXAMPLES && examples.length > 0 && "…";
  return element("td", {}, countText(summary), element("small", {}, examples, more));
}

function comparison(choices) {
  const heading = (scope, content) => element("th", { scope }, content);
  const columns = ["language.label", "language.active", "language.reserved"];
  const rows = choices.map((choice) =>
    element(
      "tr",
      {},
      heading("row", languageNames(tagsOf(choice))),
      summaryCell(choice.active),
      summaryCell(choice.reserved),
    ),
  );
  const head = element(
    "tr",
    {},
    columns.map((key) => heading("col", say(key))),
  );
  return element(
    "table",
    { id: "choices" },
    element("thead", {}, head),
    element("tbody", {}, rows),
  );
}

export function languageChoice({ found, languages, held, applicant }) {
  const isSettled = held && !applicant;
  const tags = isSettled ? held.languages : languages;
  const isAscii = found.label === found.alabel;
  if (!tags.length || isAscii || found.refusal || (found.open_to === "nobody" && !held))
    return null;

  const picked = tags.join();
  const offered = found.choices?.map((choice) => tagsOf(choice).join()) ?? found.languages;
  const values = [...new Set([...offered, picked])];
  if (isSettled || values.length === 1) {
    return element("p", {}, say("language.is", { language: languageNames(tags) }));
  }
  const options = values.map((value) =>
    element("option", { value, selected: value === picked }, languageNames(value.split(","))),
  );
  const list = field(say("language.label"), element("select", { id: "languages" }, options));
  if (!found.choice_matters || !found.choices) return list;
  return [list, hint(say("language.matters")), comparison(found.choices)];
}

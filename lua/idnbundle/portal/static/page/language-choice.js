// Offers a name's languages, always in the same order. The one that the server has picked is shown, unless it is a guess.

import { domainName, element, field, hint } from "./dom.js";
import { languageNames } from "./language-names.js";
import { countText, plain, say } from "./words.js";

const EXAMPLES = 3;

// A zone may take several languages at once, and a catalog only one.
const tagsOf = (choice) => choice.languages ?? [choice.language];

// On a narrow screen the cells stand below each other, and each repeats its heading.
function summaryCell(summary, heading) {
  const examples = summary.labels.slice(0, EXAMPLES).flatMap((label) => [domainName(label), " "]);
  const more = summary.count > EXAMPLES && examples.length > 0 && "…";
  const cell = element("td", {}, countText(summary), element("small", {}, examples, more));
  cell.dataset.heading = plain(heading);
  return cell;
}

function comparison(choices) {
  const heading = (scope, content) => element("th", { scope }, content);
  const columns = ["language.label", "language.active", "language.reserved"];
  const rows = choices.map((choice) =>
    element(
      "tr",
      {},
      heading("row", languageNames(tagsOf(choice))),
      summaryCell(choice.active, "language.active"),
      summaryCell(choice.reserved, "language.reserved"),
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
  const select = element("select", { id: "languages" }, options);
  if (found.language_is_guess) select.selectedIndex = -1;
  if (found.language_is_guess && found.choice_matters) {
    select.required = true;
    select.setAttribute("form", "order"); // so the name is not registered until the question is answered
  }
  const list = field(say(found.language_is_guess ? "language.ask" : "language.label"), select);
  if (!found.choice_matters || !found.choices) return list;
  return [list, hint(say("language.matters")), comparison(found.choices)];
}

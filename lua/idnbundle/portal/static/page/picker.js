// The character grid: a form is chosen in each column, and the server says where that label stands.

import { searchLink } from "./address.js";
import { get } from "./api.js";
import { card, element, fill, hint, isolated } from "./dom.js";
import { codeOf, wordRefusal } from "./refusals.js";
import { site } from "./site.js";
import { standingBadge } from "./standing.js";
import { plain, say } from "./words.js";

const overlap = (a, b) => a !== b && a.start < b.end && b.start < a.end;

// A sequence with variants, such as "ss", takes the place of its characters unless they have some.
function columnsOf(cells) {
  const columns = cells.map(({ position, text, variants }) => ({
    start: position - 1,
    end: position - 1 + [...text].length,
    forms: [text, ...variants.map((variant) => variant.text)],
    chosen: 0,
  }));
  const hasChoice = (column) => column.forms.length > 1;
  const isCovered = (column) => columns.some((other) => hasChoice(other) && overlap(column, other));
  const isSingle = (column) => column.end - column.start === 1;
  return columns.filter((column) => hasChoice(column) || (isSingle(column) && !isCovered(column)));
}

function spell(label, columns) {
  const parts = [...label];
  for (const { start, end, forms, chosen } of columns) {
    if (chosen > 0) {
      parts.fill("", start, end);
      parts[start] = forms[chosen];
    }
  }
  return parts.join("");
}

// A preview knows nothing of what is registered or withheld, so a zone is searched as well.
async function describe({ found, held, fetchBundle }, label) {
  if (label === found.label) {
    return held ? standingBadge(held, label, found.status) : say("picker.itself");
  }
  const isPreviewInZone = site.kind === "zone" && !held;
  const [answer, searched] = await Promise.all([
    fetchBundle({ variant: label, limit: 1 }),
    isPreviewInZone ? get("search", { q: label, origin: found.origin }) : {},
  ]);
  const error = answer.error ?? searched.error;
  if (error) return wordRefusal(error, found.origin);
  const { status } = answer.variant ?? {};
  if (!status) return say("picker.outside");
  if (held) return standingBadge(held, answer.variant.label, status);
  const { obstacle } = searched;
  if (obstacle && (searched.package || obstacle.reason === "withheld")) {
    return wordRefusal(obstacle, found.origin);
  }
  return say(`picker.${status}`);
}

function columnElement(column, index, onChoose) {
  if (column.forms.length === 1) {
    return element("div", { className: "column fixed" }, isolated(column.forms[0]));
  }
  const choices = column.forms.map((form, formIndex) => {
    const radio = element("input", {
      type: "radio",
      name: `column-${index}`,
      value: form,
      checked: formIndex === 0,
      ariaLabel: form || plain("picker.nothing"),
      onchange: () => onChoose(column, formIndex),
    });
    const title = [...form].map(codeOf).join(" ");
    return element("label", { className: "choice", title }, radio, isolated(form || "∅"));
  });
  const ariaLabel = plain("picker.column", { position: column.start + 1, text: column.forms[0] });
  return element("fieldset", { className: "column", ariaLabel }, choices);
}

export function pickerCard(view) {
  const { found, bundle, characters } = view;
  if (!bundle || !characters?.characters.some((cell) => cell.variants.length)) return null;
  const columns = columnsOf(characters.characters);
  const nodes = columns.map((column, index) => columnElement(column, index, choose));
  const result = element("p", { id: "picked", role: "status" });

  async function showChoice() {
    const label = spell(found.label, columns);
    const link = searchLink(label, found.origin, { languages: view.chosen });
    fill(result, link, " ", say("picker.waiting"));
    const description = await describe(view, label);
    if (link.parentNode === result) result.lastChild.replaceWith(description);
  }

  function choose(column, formIndex) {
    column.chosen = formIndex;
    for (const [index, other] of columns.entries()) {
      if (overlap(column, other) && other.chosen > 0) {
        other.chosen = 0;
        nodes[index].querySelector("input").checked = true;
      }
    }
    showChoice();
  }

  showChoice();
  const dir = characters.right_to_left ? "rtl" : "ltr";
  return card(
    "picker",
    say("picker.title"),
    hint(say("picker.hint")),
    result,
    element("div", { id: "grid", dir }, nodes),
  );
}

// A catalog's origins that accept a label. There may be hundreds.

import { searchLink } from "./address.js";
import { button, card, element, field, fill, hint } from "./dom.js";
import { endingOf } from "./site.js";
import { countText, say } from "./words.js";

const FIRST_ENDINGS = 24;

export function endingsCard({ found, origins }) {
  if (!origins?.length) return null;
  const list = element("ul", { className: "chips" });
  const none = element("p", { role: "status" });
  const filter = element("input", { type: "search", dir: "auto", oninput: show });
  let limit = FIRST_ENDINGS;
  const more = button(say("list.all"), () => {
    limit = Number.POSITIVE_INFINITY;
    show();
    list.children[FIRST_ENDINGS].querySelector("a").focus();
  });

  function item({ origin }) {
    return element("li", {}, searchLink(found.label, origin, { text: endingOf(origin) }));
  }

  function show() {
    const text = filter.value.trim().toLowerCase();
    const matching = origins.filter((it) => `.${it.unicode_origin} .${it.origin}`.includes(text));
    fill(list, matching.slice(0, limit).map(item));
    fill(none, !matching.length && say("endings.none"));
    more.hidden = matching.length <= limit;
  }

  show();
  return card(
    "endings",
    say("endings.title", { count: countText({ count: origins.length }) }),
    origins.length > FIRST_ENDINGS && field(say("endings.filter"), filter),
    list,
    none,
    more,
    hint(say("endings.hint")),
  );
}

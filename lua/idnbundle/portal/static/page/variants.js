// The labels of a bundle or a package by status, nearest first.

import { searchLink } from "./address.js";
import { button, card, element, fill, hint } from "./dom.js";
import { FIRST_VARIANTS } from "./lookup.js";
import { reportFailure } from "./outcome.js";
import { site } from "./site.js";
import { standingBadge } from "./standing.js";
import { countText, say } from "./words.js";

const STATUSES = ["active", "reserved", "blocked"];
const MOST_VARIANTS = 1000; // The server's limit on a page.
const GROWTH = 4;

function statusList({ found, chosen, held, bundle, fetchBundle }, status) {
  const list = element("ul", { className: "rows" });
  const rest = hint();
  const more = button(say("list.more"), showMore);
  let limit = FIRST_VARIANTS;

  function row(label) {
    const badge = held && status === "active" && standingBadge(held, label, status);
    const link = searchLink(label, found.origin, { text: label, languages: chosen });
    return element("li", {}, link, badge);
  }

  function show({ labels, count, exact, cut_short }) {
    const isWhole = exact ? labels.length === count : labels.length < limit && !cut_short;
    fill(list, labels.map(row));
    more.hidden = isWhole || labels.length < limit || limit === MOST_VARIANTS;
    fill(rest, say(labels.length ? "variants.rest" : "variants.none_listed"));
    rest.hidden = isWhole || !more.hidden;
  }

  async function showMore() {
    const wanted = Math.min(limit * GROWTH, MOST_VARIANTS);
    const answer = await fetchBundle({ near: found.label, limit: wanted });
    if (answer.error) return reportFailure(more, answer.error);
    const shownBefore = list.children.length;
    limit = wanted;
    show(answer[status]);
    list.children[shownBefore]?.querySelector("a").focus();
  }

  show(bundle[status]);
  const meaning = status === "active" && !held ? "variants.would_be_active" : `variants.${status}`;
  return element(
    "div",
    { id: status },
    element("h3", {}, say(`variants.${status}_title`, { count: countText(bundle[status]) })),
    hint(say(meaning)),
    list,
    more,
    rest,
  );
}

export function variantsCard(view) {
  const { bundle, held } = view;
  if (!bundle) return null;
  const statuses = STATUSES.filter((status) => bundle[status].count > 0);
  if (statuses.length === 1 && bundle[statuses[0]].count === 1) return null;
  const lists = statuses.map((status) => statusList(view, status));
  const caveat = site.kind === "zone" ? "variants.zone_caveat" : "variants.catalog_caveat";
  return card(
    "variants",
    say(held ? "variants.held_title" : "variants.title"),
    element("div", { className: "columns" }, lists),
    bundle.capped && hint(say("variants.capped")),
    !held && hint(say(caveat)),
  );
}

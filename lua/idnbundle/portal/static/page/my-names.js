// The registrar's packages in each zone of the family, with their members.

import { searchLink } from "./address.js";
import { get, packagePath } from "./api.js";
import { $, button, element, fill, hint } from "./dom.js";
import { reportFailure } from "./outcome.js";
import { wordRefusal } from "./refusals.js";
import { site } from "./site.js";
import { standingBadge } from "./standing.js";
import { say } from "./words.js";

const PAGE = 10;

function nameRow(held, label, status) {
  return element("div", {}, searchLink(label, held.origin), standingBadge(held, label, status));
}

// The list does not say whether a primary has been deactivated, so each is asked about.
async function packageItem(held) {
  const query = { origin: held.origin, variant: held.label, limit: 1 };
  const { variant } = await get(packagePath(held.label), query);
  const primary = variant?.status
    ? nameRow(held, held.label, variant.status)
    : searchLink(held.label, held.origin);
  const members = (held.members ?? []).map(({ label }) =>
    element("li", {}, nameRow(held, label, "active")),
  );
  return element(
    "li",
    {},
    primary,
    hint(say("holder.is", { holder: held.holder })),
    members.length > 0 && element("ul", { className: "members" }, members),
  );
}

async function zoneList({ origin }) {
  const list = element("ul", { className: "packages" });
  let after;

  // Resolves to the error, if there is one.
  async function addPage() {
    const answer = await get("packages", { origin, after, limit: PAGE });
    if (answer.error) return answer.error;
    list.append(...(await Promise.all(answer.packages.map(packageItem))));
    after = answer.next;
    more.hidden = !after;
  }

  const more = button(say("list.more"), async () => {
    const shownBefore = list.children.length;
    more.disabled = true;
    const error = await addPage();
    more.disabled = false;
    if (error) return reportFailure(more, error, origin);
    list.children[shownBefore]?.querySelector("a").focus();
  });

  const error = await addPage();
  if (error) return element("p", {}, wordRefusal(error, origin));
  return list.children.length ? element("div", {}, list, more) : null;
}

let latest = 0;

export async function showMyNames() {
  const turn = ++latest;
  if (!site.registrar) return fill($("my-names"));
  const lists = (await Promise.all(site.origins.map(zoneList))).filter(Boolean);
  if (turn !== latest) return;
  const title = element("h2", {}, say("names.title"));
  fill($("my-names"), title, lists.length ? lists : hint(say("names.none")));
}

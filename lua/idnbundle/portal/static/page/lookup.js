// Asks the server all that the page shows of one search.

import { get, labelPath, packagePath } from "./api.js";
import { site } from "./site.js";

export const FIRST_VARIANTS = 6;

/**
 * @typedef View
 * @property found A zone's answer to the search, or a catalog's offer.
 * @property {string} chosen The languages that the reader has chosen, if they allow the name.
 * @property {string[]} languages Those that the name would be registered under.
 * @property [characters] The grid and the scripts.
 * @property [bundle] The package that has the label, or else what the label would bring.
 * @property [held] The same, if it is a package.
 * @property [fetchBundle] Asks for `bundle` again, with other parameters.
 * @property [actions] If the package is the registrar's own.
 * @property [applicant] If the registrar could register the name: `{ holder }` if only for one. With an
 *   `obstacle`, that holder cannot have it at present.
 * @property [origins] In a catalog, those that accept the label.
 * @property [error] A request that failed. Without `found`, it was the search itself.
 */

const TOO_COSTLY = { code: "limit", reason: "over_limit", limit_of: "steps" };

// Such a failure says nothing of the request.
const isPassing = (error) => ["unreachable", "too_many_requests"].includes(error?.reason);

// The reader's languages, for the server to choose by.
const prefer = () => navigator.languages.join();

// A language that does not allow the name is dropped, as if it had not been chosen.
async function searchZone({ q, origin, languages }) {
  const query = { q, origin, prefer: prefer(), choices: true };
  if (languages) {
    const found = await get("search", { ...query, languages });
    const allows = (tag) => found.languages?.includes(tag);
    if (languages.split(",").every(allows)) return { found, chosen: languages };
    if (isPassing(found.error)) return { found };
  }
  return { found: await get("search", query), chosen: "" };
}

// The offer under the name's own ending. It has none if it was typed without one.
async function findOffer({ q, origin, languages }) {
  const query = { q, origin, prefer: prefer(), others: false };
  if (languages) {
    const { error, offers } = await get("offers", { ...query, languages });
    if (offers?.[0].language) return { found: offers[0], chosen: languages };
    if (isPassing(error)) return { error };
  }
  const { error, offers } = await get("offers", query);
  if (offers?.[0]?.has_failed) return { error: offers[0].refusal };
  return { error, found: offers?.[0], chosen: "" };
}

async function addBundle(view, path, more) {
  const { label, origin } = view.found;
  view.fetchBundle = (query) => get(path, { origin, languages: view.languages.join(), ...query });
  const bundle = await view.fetchBundle({ near: label, limit: FIRST_VARIANTS, ...more });
  if (bundle.error) {
    view.error = bundle.error;
  } else {
    view.bundle = bundle;
  }
}

async function addCharacters(view) {
  const { label, origin } = view.found;
  const query = { origin, languages: (view.held ?? view).languages.join() };
  const characters = await get(`${labelPath(label)}/characters`, query);
  if (!characters.error) {
    view.characters = characters;
  } else if (!view.found.refusal) {
    view.error ??= characters.error;
  }
}

export function searchForHolder({ found, languages }, holder) {
  return get("search", {
    q: found.label,
    origin: found.origin,
    languages: languages.join(),
    holder,
  });
}

// The package that keeps a name for its holder, in this zone or another of the family.
export function keeperOf(found) {
  if (found.package) return { label: found.package, origin: found.package_origin ?? found.origin };
  if (!found.obstacle?.package) return null;
  return { label: found.obstacle.package, origin: found.obstacle.origin ?? found.origin };
}

async function findApplicant(view) {
  const { found } = view;
  // A policy that turns a stranger away may still admit some holders.
  const dependsOnHolder = site.needs_holder && found.obstacle?.reason === "not_admitted";
  if (found.can_register || dependsOnHolder) return {};
  const keeper = keeperOf(found);
  if (!keeper || found.obstacle?.reason === "registered") return undefined;
  const kept = await get(packagePath(keeper.label), { origin: keeper.origin, limit: 1 });
  const answer = kept.holder ? await searchForHolder(view, kept.holder) : kept;
  view.error = answer.error;
  if (answer.can_register) return { holder: kept.holder };
  // What stands in anyone's way is in the verdict already.
  const { obstacle } = answer;
  if (obstacle && obstacle.reason !== found.obstacle?.reason)
    return { holder: kept.holder, obstacle };
  return undefined;
}

// Without `related`, a policy may refuse to part a name from its holder's related ones.
export function fetchActions({ found }, query) {
  const path = `${packagePath(found.label)}/actions`;
  return get(path, { origin: found.origin, explain: true, related: true, ...query });
}

async function addActions(view) {
  const actions = await fetchActions(view);
  if (actions.error) {
    view.error = actions.error;
  } else {
    view.actions = actions;
  }
}

async function lookUpInZone(query) {
  const { found, chosen } = await searchZone(query);
  if (found.error) return { error: found.error };
  if (found.is_unsure && found.open_to === "nobody") return { error: TOO_COSTLY };
  const view = { found, chosen, languages: found.register_as };
  if (!found.status) return view;
  if (site.registrar) view.applicant = await findApplicant(view);

  if (found.package && !found.package_origin) {
    await addBundle(view, packagePath(found.label), { standing: true });
    view.held = view.bundle;
    await Promise.all([view.held?.holder !== undefined && addActions(view), addCharacters(view)]);
    // Without the package's version, a new member could join whatever has taken its place.
    if (!view.held) view.applicant = undefined;
  } else if (found.open_to !== "nobody" && !found.refusal) {
    await Promise.all([addBundle(view, `${labelPath(found.label)}/bundle`), addCharacters(view)]);
  } else {
    await addCharacters(view);
  }
  return view;
}

async function lookUpInCatalog(query) {
  const [offer, anywhere] = await Promise.all([findOffer(query), get("origins", { q: query.q })]);
  const error = offer.error ?? anywhere.error;
  if (error) return { error };
  const found = offer.found ?? anywhere;
  const languages = found.language ? [found.language] : [];
  const view = { found, chosen: offer.chosen, languages, origins: anywhere.origins };
  if (found.origin && found.languages.length) {
    await Promise.all([addBundle(view, `${labelPath(found.label)}/bundle`), addCharacters(view)]);
  }
  return view;
}

/** @returns {Promise<View>} */
export function lookUp(query) {
  return site.kind === "zone" ? lookUpInZone(query) : lookUpInCatalog(query);
}

// Asks the server all that the page shows of one search.

import { get, labelPath, packagePath } from "./api.js";
import { site } from "./site.js";

export const FIRST_VARIANTS = 6;

/**
 * @typedef View
 * @property found The answer of the search.
 * @property {string[]} languages Those that the name would be registered under.
 * @property [characters] The grid and the scripts.
 * @property [bundle] The package that has the label, or else what the label would bring.
 * @property [held] The same, if it is a package.
 * @property [fetchBundle] Asks for `bundle` again, with other parameters.
 * @property [actions] If the package is the registrar's own.
 * @property [applicant] If the registrar could register the name: `{ holder }` if only for one.
 * @property [origins] In a catalog, those that accept the label.
 * @property [error] A request that failed. Without `found`, it was the search itself.
 */

// A language that does not allow the name is dropped, as if it had not been chosen.
async function search({ q, origin, languages }) {
  const found = await get("search", { q, origin, languages });
  const chosen = languages ? languages.split(",") : [];
  if (!found.error && chosen.every((tag) => found.languages.includes(tag))) {
    return { found, chosen };
  }
  return { found: chosen.length ? await get("search", { q, origin }) : found, chosen: [] };
}

async function addBundle(view, path) {
  const { label, origin } = view.found;
  view.fetchBundle = (query) => get(path, { origin, languages: view.languages.join(), ...query });
  const bundle = await view.fetchBundle({ near: label, limit: FIRST_VARIANTS });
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
  if (!characters.error) view.characters = characters;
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
  if (found.open_to !== "holder" || !keeper) return undefined;
  const { holder } = await get(packagePath(keeper.label), { origin: keeper.origin, limit: 1 });
  if (holder && (await searchForHolder(view, holder)).can_register) return { holder };
  return undefined;
}

async function lookUpInZone(found) {
  const view = { found, languages: found.register_as };
  if (!found.status) return view;
  if (site.registrar && !site.read_only) view.applicant = await findApplicant(view);

  if (found.package && !found.package_origin) {
    await addBundle(view, packagePath(found.label));
    view.held = view.bundle;
    if (view.held?.holder !== undefined) {
      const actions = await get(`${packagePath(found.label)}/actions`, { origin: found.origin });
      view.error = actions.error;
      if (!actions.error) view.actions = actions;
    }
    await addCharacters(view);
  } else if (found.open_to !== "nobody" && !found.refusal) {
    await Promise.all([addBundle(view, `${labelPath(found.label)}/bundle`), addCharacters(view)]);
  } else {
    await addCharacters(view);
  }
  return view;
}

async function lookUpInCatalog(found, chosen, q) {
  const anywhere = await get("origins", { q });
  if (anywhere.error) return anywhere;
  if (!found.origin) return { found: anywhere, languages: [], origins: anywhere.origins };
  const languages = chosen.length ? chosen : found.languages.slice(0, 1);
  const view = { found, languages, origins: anywhere.origins };
  if (languages.length) {
    await Promise.all([addBundle(view, `${labelPath(found.label)}/bundle`), addCharacters(view)]);
  }
  return view;
}

/** @returns {Promise<View>} */
export async function lookUp(query) {
  const { found, chosen } = await search(query);
  if (found.error) return { error: found.error };
  return site.kind === "zone" ? lookUpInZone(found) : lookUpInCatalog(found, chosen, query.q);
}

// The page's URL, which says what is on display: a search, and a place in the list of names. All values are text.

import { domainName, element } from "./dom.js";
import { site, wholeName } from "./site.js";

const SEARCH = ["q", "origin", "languages"];
const PLACE = ["containing", "holder", "offset"];

function read(url, names) {
  const { searchParams } = new URL(url);
  return Object.fromEntries(names.map((name) => [name, searchParams.get(name) ?? ""]));
}

export const readQuery = (url) => read(url, SEARCH);

// Each entry of the history says whose filter it has, so that Back shows no registrar another's.
const isOthersPlace = () =>
  history.state?.registrar && site.registrar && history.state.registrar !== site.registrar;

export function readPlace() {
  if (isOthersPlace()) rememberPlace({});
  return read(location.href, PLACE);
}

const stateWith = (isDraft) => ({ isDraft, registrar: site.registrar ?? history.state?.registrar });

const isDefault = (name, value) => name === "origin" && value === site.origin;

function addressOf(values) {
  const given = Object.entries(values).filter(([name, value]) => value && !isDefault(name, value));
  return given.length ? `?${new URLSearchParams(given)}` : location.pathname;
}

// Keystrokes share one entry of the history, a draft, until the search is sent or left.
export function remember(query, { isDraft = false, replacesDraft = false } = {}) {
  const address = new URL(addressOf({ ...query, ...readPlace() }), location.href).href;
  if (address === location.href || (replacesDraft && history.state?.isDraft)) {
    history.replaceState(stateWith(isDraft), "", address);
  } else {
    history.pushState(stateWith(isDraft), "", address);
  }
}

export function rememberPlace(place) {
  const address = addressOf({ ...readQuery(location.href), ...place });
  history.replaceState(stateWith(history.state?.isDraft), "", address);
}

export function searchLink(label, origin, { text = wholeName(label, origin), languages } = {}) {
  const href = addressOf({ q: label, origin, languages });
  return element("a", { href, className: "search-link" }, domainName(text));
}

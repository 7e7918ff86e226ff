// A search and its URL. A query is { q, origin, languages }, all text.

import { element, isolated } from "./dom.js";
import { site, wholeName } from "./site.js";

const PARAMETERS = ["q", "origin", "languages"];

export function readQuery(url) {
  const { searchParams } = new URL(url);
  return Object.fromEntries(PARAMETERS.map((name) => [name, searchParams.get(name) ?? ""]));
}

export function addressOf(query) {
  const given = PARAMETERS.filter((name) => query[name] && !isDefault(name, query[name]));
  const search = new URLSearchParams(given.map((name) => [name, query[name]]));
  return given.length ? `?${search}` : location.pathname;
}

const isDefault = (name, value) => name === "origin" && value === site.origin;

// Keystrokes share one entry of the history, a draft, until the search is sent or left.
export function remember(query, { isDraft = false, replacesDraft = false } = {}) {
  const address = new URL(addressOf(query), location.href).href;
  if (address === location.href || (replacesDraft && history.state?.isDraft)) {
    history.replaceState({ isDraft }, "", address);
  } else {
    history.pushState({ isDraft }, "", address);
  }
}

export function searchLink(label, origin, text = wholeName(label, origin)) {
  const href = addressOf({ q: label, origin });
  return element("a", { href, className: "search-link" }, isolated(text));
}

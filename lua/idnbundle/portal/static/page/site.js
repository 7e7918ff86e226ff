// What the server says of itself: its kind, its origins, and whose key the page has.

import { get } from "./api.js";

export const site = { origins: [] };

// Resolves to the error, if there is one.
export async function loadSite() {
  const answer = await get("site");
  site.registrar = undefined;
  site.read_only = undefined;
  if (!answer.error) Object.assign(site, answer);
  return answer.error;
}

function unicodeOrigin(origin) {
  return site.origins.find((known) => known.origin === origin)?.unicode_origin ?? origin;
}

export function wholeName(label, origin) {
  if (!origin || origin === ".") return label;
  return `${label}.${unicodeOrigin(origin)}`;
}

export const endingOf = (origin) => wholeName("", origin) || ".";

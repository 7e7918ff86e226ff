// The page's words, in the first of the browser's languages that it has.

import { domainName, element, fill, isolated } from "./dom.js";

const DIRECTIONS = { en: "ltr", de: "ltr", ar: "rtl", "zh-Hans": "ltr", "zh-Hant": "ltr" };

const DOMAIN_PLACEHOLDERS = ["name", "host", "ending", "word"];

const DEADLINE_MS = 5000;
const TRILLION = 1e12;

export let locale = "en";
let messages = {};

function chooseLocale(tags) {
  for (const tag of tags) {
    try {
      const { language, script } = new Intl.Locale(tag).maximize();
      const known = [`${language}-${script}`, language].find((name) => name in DIRECTIONS);
      if (known) return known;
    } catch {
      // A browser may be set to a malformed tag. The next one may do.
    }
  }
  return "en";
}

async function fetchMessages(name) {
  try {
    const signal = AbortSignal.timeout(DEADLINE_MS);
    const response = await fetch(`locales/${name}.json`, { signal });
    return response.ok ? await response.json() : undefined;
  } catch {
    return undefined;
  }
}

// If the reader's language cannot be had, English is tried. Resolves to whether the page has any words.
export async function loadWords() {
  locale = chooseLocale(navigator.languages);
  messages = await fetchMessages(locale);
  if (!messages) {
    locale = "en";
    messages = await fetchMessages(locale);
  }
  if (!messages) return false;
  document.documentElement.lang = locale;
  document.documentElement.dir = DIRECTIONS[locale];
  for (const node of document.querySelectorAll("[data-say]")) fill(node, plain(node.dataset.say));
  return true;
}

// Whether there is such a message, and the values have all that it needs.
export function canSay(key, values = {}) {
  const placeholders = messages[key]?.matchAll(/\{(\w+)\}/g);
  return Boolean(placeholders) && [...placeholders].every(([, name]) => values[name]);
}

// A message as a string, for places that take no elements.
export function plain(key, values = {}) {
  return messages[key].replace(/\{(\w+)\}/g, (_, name) => `\u2068${values[name]}\u2069`);
}

// A message as an element. A value is a node, or text, which is isolated.
export function say(key, values = {}) {
  const parts = messages[key].split(/\{(\w+)\}/).map((part, index) => {
    if (index % 2 === 0) return part;
    if (values[part] instanceof Node) return values[part];
    return DOMAIN_PLACEHOLDERS.includes(part) ? domainName(values[part]) : isolated(values[part]);
  });
  return element("span", {}, parts);
}

export const listText = (items) => new Intl.ListFormat(locale).format(items);

// Beyond a trillion, digits tell a customer nothing more. A count that is not exact is an upper bound.
export function countText({ count, exact = true }) {
  if (count > TRILLION) return plain(exact ? "count.vast" : "count.uncounted");
  const number = count.toLocaleString(locale);
  return exact ? number : plain("count.at_most", { number });
}

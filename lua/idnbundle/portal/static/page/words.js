// The page's words, in the first of the browser's languages that it has.

import { element, fill, isolated } from "./dom.js";

const DIRECTIONS = { en: "ltr", de: "ltr", ar: "rtl", "zh-Hans": "ltr", "zh-Hant": "ltr" };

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

export async function loadWords() {
  locale = chooseLocale(navigator.languages);
  messages = await (await fetch(`locales/${locale}.json`)).json();
  document.documentElement.lang = locale;
  document.documentElement.dir = DIRECTIONS[locale];
  for (const node of document.querySelectorAll("[data-say]")) fill(node, plain(node.dataset.say));
}

export const hasMessage = (key) => key in messages;

// A message as a string, for places that take no elements.
export function plain(key, values = {}) {
  return messages[key].replace(/\{(\w+)\}/g, (_, name) => `\u2068${values[name]}\u2069`);
}

// A message as an element. A value is a node, or text, which is isolated.
export function say(key, values = {}) {
  const parts = messages[key].split(/\{(\w+)\}/).map((part, index) => {
    if (index % 2 === 0) return part;
    return values[part] instanceof Node ? values[part] : isolated(values[part]);
  });
  return element("span", {}, parts);
}

export const listText = (items) => new Intl.ListFormat(locale).format(items);

// A count that a double cannot hold is rounded up, so that "at most" stays true.
export function countText({ count, exact = true }) {
  const isHuge = count > Number.MAX_SAFE_INTEGER;
  const rounding = { notation: "scientific", maximumFractionDigits: 2, roundingMode: "ceil" };
  const number = count.toLocaleString(locale, isHuge ? rounding : {});
  if (!exact) return plain("count.at_most", { number });
  return isHuge ? plain("count.about", { number }) : number;
}

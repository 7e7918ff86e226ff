// The search form, and everything else that starts a search: links, and the browser's history.

import { readQuery, remember } from "./address.js";
import { $, element, fill, onSubmit } from "./dom.js";
import { lookUp } from "./lookup.js";
import { clearResults, showResults, showSearching } from "./results.js";
import { endingOf, site } from "./site.js";
import { plain } from "./words.js";

const TYPING_PAUSE_MS = 200;

let refreshPage;
let latest = 0; // Answers to earlier searches are dropped.
let pause;
let understood; // The text that was last answered, and the label in it.
let shown; // The query whose answer is on display.
let isTyping = false; // The box is ahead of the URL.

// The URL says what is on display. No answer stays there under another question.
export async function searchAgain() {
  if (isTyping) return;
  const turn = ++latest;
  const query = readQuery(location.href);
  const isSameName = shown?.q === query.q && shown.origin === query.origin;
  if (!isSameName) shown = undefined;
  if (!query.q.trim()) return clearResults();
  if (!isSameName || shown.languages !== query.languages) showSearching(isSameName);
  const view = await lookUp(query);
  if (turn !== latest) return;
  shown = query;
  understood = { text: query.q, label: view.found?.label };
  selectOrigin(view.found?.origin);
  showResults(view, refreshPage);
}

function stopTyping() {
  clearTimeout(pause);
  isTyping = false;
}

function selectOrigin(origin) {
  const known = site.origins.find((it) => origin === it.origin || origin === it.unicode_origin);
  if (known) $("origin").value = known.origin;
}

function searchForm(entry, languages = "") {
  stopTyping();
  remember({ q: $("name").value, origin: $("origin").value, languages }, entry);
  searchAgain();
}

// A language was chosen for one name, and does not carry over to the next.
function sendForm() {
  const { q, languages } = readQuery(location.href);
  searchForm({ replacesDraft: true }, q === $("name").value ? languages : "");
}

function chooseLanguage(event) {
  remember({ ...readQuery(location.href), languages: event.target.value });
  searchAgain();
}

function searchAddress() {
  stopTyping();
  const { q, origin } = readQuery(location.href);
  $("name").value = q;
  $("origin").value = site.origin ?? "";
  selectOrigin(origin);
  return searchAgain();
}

// What an input method editor is still composing is not yet a name.
function searchSoon(event) {
  clearTimeout(pause);
  latest++;
  isTyping = true;
  shown = undefined;
  clearResults();
  if (event.isComposing) return;
  pause = setTimeout(searchForm, TYPING_PAUSE_MS, { isDraft: true, replacesDraft: true });
}

// An ending in the box would win over the one that has just been chosen.
function changeOrigin() {
  if (understood?.label && understood.text === $("name").value) $("name").value = understood.label;
  searchForm();
}

// Loading the link afresh would forget the API key.
function followLink(event) {
  const link = event.target.closest("a.search-link");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  remember(readQuery(link.href));
  searchAddress();
  $("answer").focus({ preventScroll: true });
  scrollTo(0, 0);
}

function offerOrigins() {
  const options = site.origins.map(({ origin }) =>
    element("option", { value: origin, dir: "auto" }, `\u2068${endingOf(origin)}\u2069`),
  );
  const any = !site.origin && element("option", { value: "" }, plain("search.any_ending"));
  fill($("origin"), any, options);
}

export function startSearch(refresh) {
  refreshPage = refresh;
  offerOrigins();
  onSubmit($("search"), sendForm);
  $("name").addEventListener("input", searchSoon);
  $("name").addEventListener("compositionend", searchSoon);
  $("origin").addEventListener("change", changeOrigin);
  $("language").addEventListener("change", chooseLanguage);
  document.addEventListener("click", followLink);
  addEventListener("popstate", searchAddress);
  searchAddress();
  if (!$("name").value) $("name").focus();
}

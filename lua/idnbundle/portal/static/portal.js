// The page builds all its content from text nodes, so nothing that a user typed is ever markup.

const PAGE = 8;
const TYPING_PAUSE_MS = 120;
const SETS = {
  active: { title: "Active", meaning: "In the DNS.", change: "deactivate" },
  reserved: { title: "Reserved", meaning: "Held; the holder may activate them.", change: "activate" },
  blocked: { title: "Blocked", meaning: "Held; nobody may activate them." },
};

const $ = (id) => document.getElementById(id);

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const isolated = (text) => element("bdi", {}, text);
const hex = (text) =>
  [...text].map((c) => "U+" + c.codePointAt(0).toString(16).toUpperCase().padStart(4, "0")).join(" ");

// Resolves to the answer, or to { error }.
async function api(method, path, { query = {}, body, key } = {}) {
  const headers = key ? { Authorization: `Bearer ${key}` } : {};
  try {
    const url = `v1/${path}?${new URLSearchParams(query)}`;
    const response = await fetch(url, { method, headers, body: body && JSON.stringify(body) });
    return await response.json();
  } catch {
    return { error: { message: "The registry could not be reached." } };
  }
}

const key = () => $("key").value.replace(/[^\x21-\x7e]/g, "");
const languages = () => [...$("languages").querySelectorAll(":checked")].map((box) => box.value);

let zone = { origin: "", unicode_origin: "" };
let shown = null; // the label on display, and its package if it has one
let latest = 0; // answers to earlier searches are dropped

function typedLabel() {
  const text = $("name").value.trim().replace(/[。．｡]/g, ".").replace(/\.$/, "");
  const origin = [zone.origin, zone.unicode_origin].find((o) => text.toLowerCase().endsWith(`.${o}`));
  return (origin ? text.slice(0, -origin.length - 1) : text).toWellFormed();
}

function showVerdict(tone, headline, ...details) {
  $("verdict").className = tone;
  $("verdict").replaceChildren(element("strong", {}, headline), element("div", {}, ...details));
}

// A position counts in the prepared label, so it is marked only where that has the same character.
function showRefusal(text, error) {
  const characters = [...text];
  const at = error.position - 1;
  const spelling = element("div", { className: "spelling", dir: "auto" });
  if (error.codepoint && characters[at]?.codePointAt(0) === error.codepoint) {
    characters[at] = element("mark", {}, characters[at]);
    spelling.append(...characters);
  }
  // A right-to-left character in the message must not reorder the words around it.
  const message = error.message.replace(/\P{ASCII}+/gu, "\u2068$&\u2069");
  showVerdict("refused", error.code ? "Cannot be registered" : "No answer", spelling, message);
}

function showCharacters(answer) {
  $("mixed").hidden = !answer.mixed_scripts;
  $("mixed").textContent = `This name mixes scripts: ${answer.scripts?.join(", ")}. It may imitate another name.`;
  $("characters").hidden = !answer.characters?.length;
  $("grid").dir = answer.right_to_left ? "rtl" : "ltr";
  const cells = (answer.characters ?? []).map((cell) =>
    element(
      "li",
      {},
      element("b", {}, isolated(cell.text)),
      element("small", { dir: "ltr" }, hex(cell.text)),
      ...cell.variants.map(({ text, preferred, type }) =>
        element("bdi", { className: preferred ? "preferred" : "", title: `${hex(text)} ${type ?? ""}` }, text || "∅"),
      ),
    ),
  );
  $("grid").replaceChildren(...cells);
}

function countText({ count, exact }) {
  if (exact) return count.toLocaleString("en");
  return "at most " + (count < 2 ** 53 ? count.toLocaleString("en") : (count * 1.005).toPrecision(3));
}

function labelRow(label, change, mayChange) {
  const row = element("li", {}, isolated(label));
  if (mayChange) {
    const verb = change[0].toUpperCase() + change.slice(1);
    const onclick = () => write("POST", `packages/${encodeURIComponent(label)}/${change}`, undefined, `${verb}d`);
    row.append(element("button", { type: "button", ariaLabel: `${verb} ${label}`, onclick }, verb));
  }
  return row;
}

function setPanel(status, first, fetchPage, mayChange) {
  const { title, meaning, change } = SETS[status];
  const list = element("ul");
  const previous = element("button", { type: "button" }, "Previous");
  const next = element("button", { type: "button" }, "Next");
  const cursors = [""];
  let page;

  function show(newPage) {
    page = newPage;
    list.replaceChildren(...page.labels.map((label) => labelRow(label, change, change && mayChange)));
    const focused = document.activeElement;
    previous.disabled = cursors.length === 1;
    next.disabled = !page.next;
    if (focused.disabled) (focused === next ? previous : next).focus();
  }

  async function turn(cursor, depth) {
    const answer = await fetchPage(cursor);
    if (answer.error) return showOutcome("refused", answer.error.message);
    cursors.splice(depth - 1, Infinity, cursor);
    show(answer[status]);
  }

  previous.onclick = () => turn(cursors.at(-2), cursors.length - 1);
  next.onclick = () => turn(page.next, cursors.length + 1);
  show(first);
  return element(
    "section",
    { id: status },
    element("h2", {}, `${title}: ${countText(first)}`),
    element("p", { className: "hint" }, meaning),
    list,
    element("nav", { hidden: !first.next, ariaLabel: `Pages of ${status} labels` }, previous, next),
  );
}

function clear() {
  shown = null;
  $("verdict").replaceChildren();
  $("sets").replaceChildren();
  showCharacters({});
  $("register").hidden = $("manage").hidden = true;
}

// A held name shows its package; a free one shows what it would bring.
async function pageFetcher(path, isHeld, query) {
  if (!isHeld) return (after) => api("GET", `labels/${path}/bundle`, { query: { ...query, limit: PAGE, after } });
  const accepted = key() && !(await api("GET", "zone", { key: key() })).error;
  return (after) => api("GET", `packages/${path}`, { query: { limit: PAGE, after }, key: accepted && key() });
}

async function search() {
  const turn = ++latest;
  const text = typedLabel();
  if (!text.replaceAll(".", "")) return clear();
  const path = encodeURIComponent(text);
  const query = { languages: languages().join(",") };
  const [state, characters] = await Promise.all([
    api("GET", `labels/${path}`, { query }),
    api("GET", `labels/${path}/characters`, { query }),
  ]);
  const fetchPage = await pageFetcher(path, state.package, query);
  const bundle = state.error ? state : await fetchPage("");
  if (turn !== latest) return;

  clear();
  showCharacters(characters);
  if (bundle.error) return showRefusal(characters.label ?? text, bundle.error);
  const isOurs = bundle.holder !== undefined;
  shown = { label: characters.label ?? text, package: state.package };
  const forms = [isolated(shown.label), characters.alabel && characters.alabel !== shown.label ? ` · ${characters.alabel}` : ""];
  if (state.package) {
    showVerdict("held", "Taken", ...forms, ` is ${state.status} in the package of `, isolated(state.package));
  } else {
    showVerdict("free", "Available", ...forms, bundle.capped ? " · too many preferred variants to activate" : "");
  }
  $("sets").replaceChildren(...Object.keys(SETS).map((status) => setPanel(status, bundle[status], fetchPage, isOurs)));
  $("register").hidden = Boolean(state.package) || !key();
  $("manage").hidden = !isOurs;
  $("holder").textContent = bundle.holder ?? "";
}

function showOutcome(tone, text) {
  $("outcome").className = tone;
  $("outcome").textContent = text;
  $("outcome").focus();
}

let writing = false;

async function write(method, path, body, done) {
  if (writing) return;
  writing = true;
  const answer = await api(method, path, { body, key: key() });
  await search();
  writing = false;
  showOutcome(answer.error ? "refused" : "free", answer.error?.message ?? `${done}.`);
}

function onSubmit(id, act) {
  $(id).addEventListener("submit", (event) => {
    event.preventDefault();
    act(Object.fromEntries(new FormData(event.target)));
  });
}

onSubmit("search", search);
onSubmit("register", ({ holder, ns }) => {
  const body = { label: shown.label, languages: languages(), holder, ns: ns.split(/[\s,]+/).filter(Boolean) };
  write("POST", "packages", body, "Registered");
});
onSubmit("transfer", (body) => write("POST", `packages/${encodeURIComponent(shown.package)}/transfer`, body, "Transferred"));
$("delete").onclick = () => {
  if (confirm(`Delete ${shown.package} and all its variants? Anyone can then register them.`)) {
    write("DELETE", `packages/${encodeURIComponent(shown.package)}`, undefined, "Deleted");
  }
};

// What an input method editor is still composing is not yet a name.
let pause;
function searchSoon(event) {
  clearTimeout(pause);
  $("outcome").textContent = "";
  if (!event.isComposing) pause = setTimeout(search, TYPING_PAUSE_MS);
}
for (const id of ["name", "key", "languages"]) $(id).addEventListener("input", searchSoon);
$("name").addEventListener("compositionend", searchSoon);

const summary = await api("GET", "zone");
if (summary.error) {
  showRefusal("", summary.error);
} else {
  zone = summary;
  $("origin").textContent = zone.origin === "." ? "." : `.${zone.unicode_origin}`;
  const chosen = zone.default_languages.length ? zone.default_languages : zone.languages.slice(0, 1);
  for (const language of zone.languages) {
    const box = element("input", { type: "checkbox", value: language, checked: chosen.includes(language) });
    $("languages").append(element("label", {}, box, ` ${language}`));
  }
  search();
}

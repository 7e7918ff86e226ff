// The registrar's names in the whole family, a page at a time. The URL keeps the filter and the page.

import { readPlace, rememberPlace, searchLink } from "./address.js";
import { get } from "./api.js";
import { $, button, element, field, fill, hint, keepingFocus, listOf, onSubmit } from "./dom.js";
import { wordRefusal } from "./refusals.js";
import { site } from "./site.js";
import { badge } from "./standing.js";
import { countText, say } from "./words.js";

const PAGE = 25;
const TYPING_PAUSE_MS = 300;

let latest = 0; // Answers to earlier requests are dropped.
let pause;

function packageItem({ label, origin, holder, standing, members }) {
  const row = (name) => element("div", {}, searchLink(name.label, origin), badge(name.standing));
  return [
    row({ label, standing }),
    hint(say("holder.is", { holder })),
    members.length > 0 && listOf("members", members.map(row)),
  ];
}

function applyFilter() {
  clearTimeout(pause);
  pause = undefined;
  rememberPlace({ containing: $("containing").value, holder: $("of-holder").value.trim() });
  showMyNames();
}

function drawFrame() {
  const input = (id) =>
    element("input", { id, type: "search", dir: "auto", autocomplete: "off", maxLength: 80 });
  const filter = element(
    "form",
    { id: "filter", className: "columns" },
    field(say("names.containing"), input("containing")),
    field(say("holder.label"), input("of-holder")),
    element("button", { hidden: true }),
  );
  filter.addEventListener("input", () => {
    clearTimeout(pause);
    pause = setTimeout(applyFilter, TYPING_PAUSE_MS);
  });
  fill(
    $("my-names"),
    element("h2", {}, say("names.title")),
    onSubmit(filter, applyFilter),
    element("p", { id: "count", role: "status", tabIndex: -1 }),
    element("div", { id: "names" }),
  );
}

function pageButton(id, offset) {
  async function turn() {
    rememberPlace({ ...readPlace(), offset: Math.max(offset, 0) });
    await showMyNames();
    $("count")?.focus();
  }
  return button(say(`names.${id}`), turn, { id });
}

function drawPage({ count, offset, packages }, isFiltered) {
  const end = offset + packages.length;
  const [first, last, total] = [offset + 1, end, count].map((n) => countText({ count: n }));
  const none = isFiltered ? "names.no_match" : "names.none";
  fill($("count"), count ? say("names.count", { first, last, total }) : say(none));
  fill(
    $("names"),
    listOf("packages", packages.map(packageItem)),
    element(
      "div",
      { className: "buttons" },
      offset > 0 && pageButton("previous", offset - PAGE),
      end < count && pageButton("next", end),
    ),
  );
}

export async function showMyNames() {
  const turn = ++latest;
  if (!site.registrar) {
    clearTimeout(pause);
    pause = undefined;
    return fill($("my-names"));
  }
  if (!$("filter")) drawFrame();
  const place = readPlace();
  for (const [id, text] of [
    ["containing", place.containing],
    ["of-holder", place.holder],
  ]) {
    if (!pause && $(id).value.trim() !== text.trim()) $(id).value = text;
  }
  const offset = /^\d{1,9}$/.test(place.offset) ? place.offset : "";
  $("names").ariaBusy = "true";
  const { containing, holder } = place;
  const answer = await get("names", { containing, holder_containing: holder, offset, limit: PAGE });
  if (turn !== latest) return;
  $("names").ariaBusy = "false";
  if (answer.error) {
    fill($("count"), wordRefusal(answer.error));
    fill($("names"), button(say("names.retry"), showMyNames));
  } else {
    keepingFocus(() => drawPage(answer, containing.trim() || holder.trim()));
  }
}

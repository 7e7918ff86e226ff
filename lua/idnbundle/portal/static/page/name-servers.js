// The fields for name servers. The server says which hosts need addresses, and which look wrong.

import { get, labelPath } from "./api.js";
import { domainName, element, field, fill, hint, isolated, listOf } from "./dom.js";
import { wordRefusal } from "./refusals.js";
import { registrationOf } from "./standing.js";
import { say } from "./words.js";

const TECHNICAL = { dir: "ltr", autocapitalize: "none", spellcheck: false };
const TYPING_PAUSE_MS = 300;

const wordsOf = (text) => text.split(/[\s,，،]+/).filter(Boolean);

const inUnicode = (held, host) =>
  new Map(Object.entries(held?.unicode_hosts ?? {})).get(host) ?? host;

// What the zone has, whatever the form says, and also where there is no form.
export function storedServers(held, label) {
  const { ns, glue } = registrationOf(held, label);
  const items = [...new Set([...ns, ...Object.keys(glue)])].map((host) => [
    domainName(inUnicode(held, host)),
    Object.hasOwn(glue, host) && element("small", {}, isolated(glue[host].join(" "))),
  ]);
  return element(
    "div",
    { id: "stored-servers" },
    element("h3", {}, say("servers.stored")),
    items.length ? listOf("hosts", items) : hint(say("servers.none")),
  );
}

// A form that is drawn again starts from this, so that it does not grow under its reader once the server answers.
let lastReport = { label: "", text: "", hosts: [] };

// `read` resolves to { ns, glue }, or to null after showing what is missing or wrong.
export function nameServerFields({ found, languages, held }, draft, { ns = [], glue = {} } = {}) {
  const value = ns.map((host) => inUnicode(held, host)).join("\n");
  const box = element("textarea", { name: "ns", value, ...TECHNICAL });
  const remarks = element("div", { className: "remarks", role: "status" });
  const glueArea = element("div", { className: "glue" });
  const glueFields = new Map(); // By host, in ASCII.
  let checked = { text: "", hosts: [] }; // The last answer. A failure is never kept.
  let pause;

  function fitBox() {
    box.rows = Math.max(2, box.value.split("\n").length + 1);
  }

  function glueField({ host, unicode_host }) {
    if (!glueFields.has(host)) {
      const input = element("input", { name: `glue ${host}`, required: true, ...TECHNICAL });
      input.value = Object.hasOwn(glue, host) ? glue[host].join(" ") : "";
      const label = say("servers.glue", { host: unicode_host });
      glueFields.set(host, field(label, draft.attach(input)));
    }
    return glueFields.get(host);
  }

  function show(hosts) {
    const warnings = hosts
      .filter(({ warning }) => warning)
      .map(({ warning, unicode_host }) => say(`servers.${warning}`, { host: unicode_host }));
    fill(
      remarks,
      warnings.map((warning) => element("p", { className: "notice" }, warning)),
    );
    const fields = hosts.filter((host) => host.needs_glue).map(glueField);
    const shown = [...glueArea.querySelectorAll("label")];
    // Putting the same fields back would take the focus from them.
    if (fields.length !== shown.length || fields.some((node, index) => node !== shown[index])) {
      fill(glueArea, fields, fields.length > 0 && hint(say("servers.glue_hint")));
    }
  }

  // Resolves to the server's report on what is in the box, or to null.
  async function check() {
    clearTimeout(pause);
    const text = wordsOf(box.value).join();
    if (text !== checked.text) {
      const query = { origin: found.origin, languages: languages.join(), ns: text };
      const answer = text ? await get(`${labelPath(found.label)}/ns`, query) : { hosts: [] };
      if (text !== wordsOf(box.value).join()) return null;
      if (answer.error) {
        const why = wordRefusal(answer.error, found.origin);
        fill(remarks, element("p", { className: "objection" }, why));
        return null;
      }
      checked = { text, hosts: answer.hosts };
      lastReport = { label: found.label, ...checked };
    }
    show(checked.hosts);
    return checked.hosts;
  }

  async function read() {
    const hosts = await check();
    if (!hosts || !box.form.reportValidity()) return null;
    const addresses = hosts
      .filter((host) => host.needs_glue)
      .map((host) => [host.host, wordsOf(glueField(host).control.value)]);
    return { ns: hosts.map(({ host }) => host), glue: Object.fromEntries(addresses) };
  }

  draft.attach(box).addEventListener("input", () => {
    fitBox();
    clearTimeout(pause);
    pause = setTimeout(check, TYPING_PAUSE_MS);
  });
  fitBox();
  if (lastReport.label === found.label && lastReport.text === wordsOf(box.value).join())
    show(lastReport.hosts);
  check();
  const nodes = [field(say("servers.label"), box), hint(say("servers.hint")), remarks, glueArea];
  return { nodes, read };
}

// The fields for name servers. One for addresses appears for each host that lies under the name.

import { element, field, fill, hint } from "./dom.js";
import { unicodeOrigin } from "./site.js";
import { memberOf } from "./standing.js";
import { say } from "./words.js";

const TECHNICAL = { dir: "ltr", autocapitalize: "none", spellcheck: false };

const wordsOf = (text) => text.split(/[\s,，،]+/).filter(Boolean);

// The label directly under the origin that a host is in, if it is in the zone at all.
function ownerOf(host, origin) {
  const name = host
    .toLowerCase()
    .replace(/[。．｡]/g, ".")
    .replace(/\.$/, "");
  const suffixes = origin === "." ? [""] : [`.${origin}`, `.${unicodeOrigin(origin)}`];
  const suffix = suffixes.find((candidate) => name.endsWith(candidate));
  if (suffix === undefined) return undefined;
  return name
    .slice(0, name.length - suffix.length)
    .split(".")
    .at(-1);
}

// A member serves only itself. A primary serves each active label that is not a member.
async function needsGlue({ found, held, fetchBundle }, host) {
  const owner = ownerOf(host, found.origin);
  if (!owner || !fetchBundle) return false;
  const { variant } = await fetchBundle({ variant: owner, limit: 1 });
  if (held && held.label !== found.label) return variant?.label === found.label;
  return variant?.status === "active" && !(held && memberOf(held, variant.label));
}

// `read` resolves to { ns, glue }, or to null after pointing at addresses that are missing.
export function nameServerFields(view, { ns = [], glue = {} } = {}) {
  const hosts = element("textarea", { name: "ns", rows: 2, value: ns.join("\n"), ...TECHNICAL });
  const glueArea = element("div", { className: "glue" });
  const glueFields = new Map();
  const answers = new Map();

  function glueField(host) {
    if (!glueFields.has(host)) {
      const value = Object.hasOwn(glue, host) ? glue[host].join(" ") : "";
      const input = element("input", { required: true, value, ...TECHNICAL });
      glueFields.set(host, field(say("servers.glue", { host }), input));
    }
    return glueFields.get(host);
  }

  async function update() {
    const text = hosts.value;
    const names = [...new Set(wordsOf(text))];
    for (const host of names) {
      if (!answers.has(host)) answers.set(host, needsGlue(view, host));
    }
    const needs = await Promise.all(names.map((host) => answers.get(host)));
    if (text !== hosts.value) return update();
    const inside = names.filter((_, index) => needs[index]);
    const fields = inside.map(glueField);
    const shown = [...glueArea.querySelectorAll("label")];
    // Putting the same fields back would take the focus from them.
    if (fields.length !== shown.length || fields.some((node, index) => node !== shown[index])) {
      fill(glueArea, fields, fields.length > 0 && hint(say("servers.glue_hint")));
    }
    return { names, inside };
  }

  async function read() {
    const { names, inside } = await update();
    if (!hosts.form?.reportValidity()) return null;
    const addresses = inside.map((host) => [host, wordsOf(glueField(host).control.value)]);
    return { ns: names, glue: Object.fromEntries(addresses) };
  }

  hosts.addEventListener("input", update);
  update();
  return { nodes: [field(say("servers.label"), hosts), hint(say("servers.hint")), glueArea], read };
}

// Where a label of a package stands.

import { element } from "./dom.js";
import { say } from "./words.js";

export const memberOf = (held, label) => held.members?.find((member) => member.label === label);

// A member has its own name servers and hold. Any other label has those of the primary.
export const registrationOf = (held, label) => memberOf(held, label) ?? held;

function standingOf(held, label, status) {
  if (status !== "active") return status;
  const { hold, ns } = registrationOf(held, label);
  if (hold) return "on_hold";
  return ns?.length ? "in_dns" : "no_servers";
}

export function standingBadge(held, label, status) {
  const standing = standingOf(held, label, status);
  return element("span", { className: `standing ${standing}` }, say(`standing.${standing}`));
}

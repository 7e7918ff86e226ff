// Where a label of a package stands.

import { element } from "./dom.js";
import { say } from "./words.js";

export const memberOf = (held, label) => held.members?.find((member) => member.label === label);

// A member has its own name servers, holds and locks. Any other label has those of the primary.
export const registrationOf = (held, label) => memberOf(held, label) ?? held;

export function badge(standing) {
  return element("span", { className: `standing ${standing}` }, say(`standing.${standing}`));
}

export function standingBadge(held, label, status) {
  return badge(status === "active" ? registrationOf(held, label).standing : status);
}

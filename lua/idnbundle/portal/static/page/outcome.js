// The result of an action, shown beside the control that caused it and brought into view.

import { $, element } from "./dom.js";
import { wordRefusal } from "./refusals.js";

function report(neighbour, tone, message) {
  $("outcome")?.remove();
  const outcome = element("p", { id: "outcome", className: tone, tabIndex: -1 }, message);
  neighbour.after(outcome);
  outcome.focus({ preventScroll: true });
  outcome.scrollIntoView({ block: "nearest" });
}

export const reportSuccess = (neighbour, message) => report(neighbour, "free", message);

export function reportFailure(neighbour, error, origin) {
  report(neighbour, "refused", wordRefusal(error, origin));
}

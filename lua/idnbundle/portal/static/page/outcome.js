// The result of an action: beside its controls, or if those are no longer on display, at the foot of the window.

import { $, button, element, fill } from "./dom.js";
import { wordRefusal } from "./refusals.js";
import { say } from "./words.js";

export function clearOutcome() {
  $("outcome")?.remove();
}

// An outcome is about the last thing that the reader did, and so goes with the next.
export function startOutcomes() {
  for (const type of ["submit", "input"]) addEventListener(type, clearOutcome, { capture: true });
  const onClick = ({ target }) => target.closest("button") && clearOutcome();
  addEventListener("click", onClick, { capture: true });
}

export function clearOutcomes() {
  clearOutcome();
  fill($("notices"));
}

export function report(neighbour, tone, message) {
  clearOutcome();
  const outcome = element("p", { id: "outcome", className: tone, tabIndex: -1 }, message);
  neighbour.after(outcome);
  outcome.focus({ preventScroll: true });
  outcome.scrollIntoView({ block: "nearest" });
}

export function reportFailure(neighbour, error, origin) {
  report(neighbour, "refused", wordRefusal(error, origin));
}

// It takes no focus, since the reader is busy with something else.
export function announce(tone, message) {
  const close = button(say("change.dismiss"), () => notice.remove());
  const className = `announcement ${tone}`;
  const notice = element("div", { className }, element("p", {}, message), close);
  $("notices").append(notice);
}

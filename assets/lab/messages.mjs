// Messages at the foot of the window: what went wrong, and what is being waited for.
import { apply, element } from "./parts.mjs";

const problems = new Map();
const waits = new Map();

const button = (children, order, kind) =>
  element("Button", { children, type: "button", className: "button quiet tiny", [`data-${order}`]: kind });

const message = (className, ...children) => element("Div", { className, children });

function show() {
  const said = [...problems].map(([kind, text]) =>
    message("message", element("Span", { children: text }), button("Dismiss", "dismiss", kind)),
  );
  const awaited = [...waits].map(([kind, { text, fraction, cancellable }]) =>
    message(
      "message waiting",
      element("Progress", { value: fraction ?? undefined, "aria-label": "Progress" }),
      element("Span", { children: text }),
      cancellable ? button("Cancel", "abandon", kind) : null,
    ),
  );
  apply({ "lab-message": { children: said }, "lab-waiting": { children: awaited } });
}

export function say(kind, text) {
  problems.set(kind, text);
  show();
}

/** `fraction` is the share done, if it is known. */
export function sayWaiting(kind, text, fraction, cancellable = false) {
  waits.set(kind, { text, fraction, cancellable });
  show();
}

export function unsay(kind) {
  if (problems.delete(kind) || waits.delete(kind)) show();
}

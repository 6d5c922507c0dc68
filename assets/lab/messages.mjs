// Messages at the foot of the window: what went wrong, what is being waited for, and what can be undone.
import { root } from "./page.mjs";
import { apply, element } from "./parts.mjs";

const problems = new Map();
const waits = new Map();
const done = new Map();

const button = (children, order, kind) =>
  element("Button", { children, type: "button", className: "button quiet tiny", [`data-${order}`]: kind });

const message = (className, ...children) => element("Div", { className, children });

function show() {
  const said = [...problems].map(([kind, text]) =>
    message("message", element("Span", { children: text }), button("Dismiss", "dismiss", kind)),
  );
  const distinct = new Map([...waits].map((wait) => [wait[1].text, wait])); // several views may wait for one thing
  const awaited = [...distinct.values()].map(([kind, { text, fraction, cancellable }]) =>
    message(
      "message waiting",
      element("Progress", { value: fraction ?? undefined, "aria-label": "Progress" }),
      element("Span", { children: text }),
      cancellable ? button("Cancel", "abandon", kind) : null,
    ),
  );
  const undoable = [...done].map(([kind, text]) =>
    message(
      "message done",
      element("Span", { children: text }),
      button("Undo", "undo", kind),
      button("Dismiss", "dismiss", kind),
    ),
  );
  apply({
    "lab-message": { children: said },
    "lab-waiting": { children: awaited },
    "lab-done": { children: undoable },
  });
  root.toggleAttribute("data-undoable", done.size > 0);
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

export function sayDone(kind, text) {
  done.set(kind, text);
  show();
}

export function unsay(kind) {
  if (problems.delete(kind) || waits.delete(kind) || done.delete(kind)) show();
}

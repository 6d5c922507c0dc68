// The server's newest word on each part of the page that has an id.
import { motion } from "./motion.mjs";
import { on } from "./page.mjs";
import { forgetFigures, paint } from "./plots.mjs";
import { Store } from "./store.mjs";

export const parts = new Store();
const texts = new Map();

/** An element in the form that components/display/widgets.py sends. */
export const element = (type, props) => ({ type, props });

// While a slider moves, a part that has scrolled out of view waits for its update.
const outOfView = new Set();
let waiting = {};

const sightings = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting, boundingClientRect: box } of entries) {
    outOfView[isIntersecting || !box.height ? "delete" : "add"](target.id);
  }
});

/** Returns what stops watching it. */
export function watchPart(node) {
  sightings.observe(node);
  return () => {
    sightings.unobserve(node);
    outOfView.delete(node.id);
  };
}

export function apply(updates = {}) {
  for (const [id, { figure, overlay, ...props }] of Object.entries(updates)) {
    if (figure || overlay) paint(id, figure, overlay);
    delete waiting[id];
    if (motion.moving && outOfView.has(id)) {
      waiting[id] = props;
      continue;
    }
    const text = JSON.stringify(props);
    if (text === "{}" || texts.get(id) === text) continue;
    texts.set(id, text);
    parts.set(id, { ...parts.get(id), ...props });
  }
}
on("pause", () => apply(waiting));

let pages = 0;

/** Show a layout. One that is not `fresh` reuses the elements in place, so focus and folds stay. */
export function show(layout, fresh) {
  texts.clear();
  waiting = {};
  forgetFigures();
  for (const id of parts.keys()) if (!id.startsWith("lab-")) parts.set(id, undefined);
  if (fresh) pages += 1;
  parts.set("lab-page", { children: layout && [{ ...layout, key: `page-${pages}` }] });
  if (fresh) scrollTo(0, 0);
}

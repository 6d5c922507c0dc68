// Fits the server's figures to this screen: its theme, its width, and the presenter's view.
import { numbers, shapeOf } from "./arrays.mjs";
import { announce, root } from "./page.mjs";
import { italicMarkup } from "./taxa.mjs";

// How much the presenter's view enlarges each kind of size. In a short plot, large type leaves no room for curves.
const PRESENTER = { tall: { font: 1.5, tickfont: 1.5, line: 2, marker: 1.5, margin: 1.4 }, short: { line: 1.5 } };
const TALL_PIXELS = 260;
const UNCHANGED = {};
const WORDS = new Set(["name", "text", "hovertext", "hovertemplate", "ticktext", "words"]);
const phone = matchMedia("(max-width: 600px)");
const finger = matchMedia("(pointer: coarse)");
let colours = {};

function colour(variable) {
  colours[variable] ??= getComputedStyle(root).getPropertyValue(variable.slice(4, -1)).trim() || variable;
  return colours[variable];
}

export const enlargement = ([, height]) =>
  root.dataset.mode === "present" ? PRESENTER[height < TALL_PIXELS ? "short" : "tall"] : UNCHANGED;

/** A copy of any part of a figure, with its colours spelt out, its names set and its sizes enlarged. */
export function themed(value, factors, key, parent) {
  if (typeof value === "string") {
    return value.startsWith("var(--") ? colour(value) : WORDS.has(key) ? italicMarkup(value) : value;
  }
  if (typeof value === "number") {
    return key === "size" || key === "width" || key === "l" ? value * (factors[parent] ?? 1) : value;
  }
  if (Array.isArray(value)) return value.map((inner) => themed(inner, factors, key));
  if (!value || typeof value !== "object" || "bdata" in value) return value;
  const copy = {};
  for (const name in value) copy[name] = themed(value[name], factors, name, key);
  return copy;
}

export function styled(figure, factors) {
  const { data, layout } = themed(figure, factors);
  if (phone.matches) Object.assign(layout, layout.meta?.narrow);
  if (finger.matches) layout.dragmode = false; // one finger scrolls the page, and two zoom
  return { data, layout };
}

/** A map of classes sends each class's words once. For Plotly's hover, they are spread over its cells. */
export function withHoverText(trace) {
  if (!trace.meta?.words) return trace;
  const [[rows, columns], cells] = [shapeOf(trace.z), numbers(trace.z)];
  const row = (_, at) => Array.from(cells.subarray(at * columns, (at + 1) * columns), (cell) => trace.meta.words[cell]);
  return { ...trace, text: Array.from({ length: rows }, row) };
}

let look = null;
function check() {
  const now = [root.dataset.mantineColorScheme, root.dataset.mode, phone.matches].join();
  if (now === look) return;
  [look, colours] = [now, {}];
  announce("look");
}
phone.addEventListener("change", check);
new MutationObserver(check).observe(root, { attributeFilter: ["data-mantine-color-scheme", "data-mode"] });

// The plots on the page, by name: their figures, their places, and the order in which they are drawn.
import { motion } from "./motion.mjs";
import { on } from "./page.mjs";
import { Plot } from "./plot.mjs";
import { loadPlotly } from "./plotly.mjs";

const plots = new Map();
let scheduled = false;

// Plotly takes tens of milliseconds, so it draws one plot a frame: those in view first.
function updateAll() {
  scheduled = false;
  let mayRedraw = true;
  for (const plot of [...plots.values()].sort((a, b) => Boolean(b.inView) - Boolean(a.inView))) {
    if (!plot.update(mayRedraw)) continue;
    if (!mayRedraw) schedule();
    mayRedraw = false;
  }
}

/** Have a plot drawn again, with some of its fields changed. */
export function redraw(plot, fields) {
  Object.assign(plot, fields).outdate();
  schedule();
}

function schedule() {
  if (!scheduled) requestAnimationFrame(updateAll);
  scheduled = true;
}

function plotNamed(name) {
  if (!plots.has(name)) plots.set(name, new Plot());
  return plots.get(name);
}

/** The plot that an element lies in, if any. */
export const plotAround = (node) => plots.get(node.closest?.("[data-plot]")?.dataset.plot);

export const plotEntries = () => [...plots];

export const figures = () => [...plots.values()].map(({ figure }) => figure).filter(Boolean);

/** Show a figure, an overlay or both. They come from the server, or from a preview. */
export function paint(name, figure, overlay) {
  const plot = plotNamed(name);
  const texts = [figure, overlay].map((part, at) => (part ? JSON.stringify(part) : plot.texts?.[at]));
  if (texts.every((text, at) => text === plot.texts?.[at])) return;
  if (texts[0] !== plot.texts?.[0]) Object.assign(plot, { figure, styled: null, steady: motion.steady });
  redraw(plot, { texts, overlay: overlay ?? plot.overlay });
}

/** From now on, `replace` (or nothing) turns each trace into those to draw. It alters only those `affected`. */
export function setTraceFilter(affected, replace) {
  if (!Plot.filter && !replace) return;
  Plot.filter = replace;
  for (const plot of plots.values()) if (plot.figure?.data.some(affected)) redraw(plot);
}

export function forgetFigures() {
  for (const plot of plots.values()) {
    redraw(plot, { figure: null, overlay: [], texts: null, turn: plot.turn + 1 });
    plot.holder?.removeAttribute("data-drawn");
  }
}

const sizes = new ResizeObserver((entries) => {
  for (const { target, contentRect } of entries) {
    const plot = plotAround(target);
    if (plot) redraw(plot, { size: [contentRect.width, contentRect.height], resized: true });
  }
});

const sightings = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) Object.assign(plotAround(target) ?? {}, { inView: isIntersecting });
  schedule();
});

/** Give a plot its place on the page. Returns what takes it away again. */
export function mount(name, holder) {
  const plot = plotNamed(name);
  const [graph, canvas] = ["div", "canvas"].map((tag) => holder.appendChild(document.createElement(tag)));
  redraw(plot, { holder, graph, canvas, plotted: null, axes: null, size: null });
  for (const observer of [sizes, sightings]) observer.observe(holder);
  return () => {
    for (const observer of [sizes, sightings]) observer.unobserve(holder);
    window.Plotly?.purge(graph);
    if (plot.holder === holder) Object.assign(plot, { holder: null, graph: null, size: null });
  };
}

export async function saveImage(format, name) {
  const plot = plots.get(name);
  if (!plot?.figure?.data.length) throw new Error("This figure has nothing to save yet.");
  await loadPlotly();
  if (!plot.holder) return;
  if (plot.drawnBy !== "plotly") plot.drawWithPlotly(plot.wanted());
  const [width, height] = [Math.max(plot.size[0], 720), Math.max(plot.size[1], 440)];
  await Plotly.downloadImage(plot.graph, { format, width, height, scale: format === "png" ? 2.5 : 1, filename: name });
}

on("look", () => {
  for (const plot of plots.values()) redraw(plot, { styled: null, steady: false });
});
on("pause", schedule);
on("plotly", schedule);

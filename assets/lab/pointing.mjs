// Turns clicks, arrow keys, dragged boxes and pinches on plots into changes. A figure's `meta` says which.
import { shapeOf } from "./arrays.mjs";
import { change, settings } from "./exchange.mjs";
import { Axis } from "./frame.mjs";
import { styled } from "./looks.mjs";
import { on } from "./page.mjs";
import { plotAround, redraw } from "./plots.mjs";
import { latestValue } from "./settings.mjs";
import { sketchable } from "./sketch/figure.mjs";

const CLICK_PIXELS = 5; // a pointer that has moved further is dragging
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };
const STRIDE = { short: 0.02, long: 0.1 }; // shares of an axis: for an arrow key, and for one with Shift
const PINCH = { opened: 1.1, closed: 0.85 }; // less than this is two fingers resting

/** The value at a share of an axis, to as many digits as a pixel can tell apart. */
function roundedAt(axis, share) {
  const [value, width] = [axis.valueAt(share), Math.abs(axis.range[1] - axis.range[0])];
  const decade = (number) => Math.floor(Math.log10(Math.abs(number)));
  const digits = 3 - decade(width) + (axis.log ? 0 : decade(value || width));
  return Number(value.toPrecision(Math.min(Math.max(digits, 1), 15)));
}

/** The panel under a point of the window: its axes' names, and the shares of them at the point. */
function panelAt(plot, { clientX, clientY }) {
  const [box, frame] = [plot.holder.getBoundingClientRect(), plot.frame];
  for (const names of frame?.panels ?? []) {
    const axes = names.map((name) => frame.axes[name]);
    const shares = [axes[0].shareAt(clientX - box.left), axes[1].shareAt(clientY - box.top)];
    if (shares.every((share) => share >= 0 && share <= 1)) return { names, axes, shares };
  }
  return null;
}

/** Set what a click at these shares of a panel's axes sets. */
function choose(plot, panel) {
  const { click, panels } = plot.figure.layout.meta;
  const changes = { ...panels?.[panel.names.join("")] };
  [click.x, click.y].forEach((key, side) => {
    if (!key) return;
    const [low, high] = click.within?.[key] ?? [];
    const value = Math.min(
      Math.max(roundedAt(panel.axes[side], panel.shares[side]), low ?? -Infinity),
      high ?? Infinity,
    );
    changes[key] = click.whole?.includes(key) ? Math.round(value) : value;
  });
  change(changes);
  for (const [key, value] of Object.entries(changes)) settings.set(key, { value }); // the next key press starts here
}

function clicked(plot, event) {
  const panel = plot.figure?.layout.meta?.click && plot.holder && panelAt(plot, event);
  if (panel) choose(plot, panel);
}

// The arrow keys move the point that a click sets, from where it is or else from the middle.
addEventListener("keydown", (event) => {
  const plot = event.key in ARROWS && !(event.altKey || event.ctrlKey || event.metaKey) && plotAround(event.target);
  const { click, panels = {} } = plot?.figure?.layout.meta ?? {};
  if (!click || !plot.frame) return;
  event.preventDefault();
  const isChosen = (names) => Object.entries(panels[names.join("")] ?? {}).some(([key, at]) => latestValue(key) === at);
  const names = plot.frame.panels.find(isChosen) ?? plot.frame.panels[0];
  const axes = names.map((name) => plot.frame.axes[name]);
  const grid = plot.figure.data.find(({ z }) => z?.shape)?.z; // a shorter step would fall back on the same cell
  const cells = grid
    ? shapeOf(grid)
        .reverse()
        .map((count) => 1 / (count - 1))
    : [];
  const shares = [click.x, click.y].map((key, side) => {
    const value = key && latestValue(key);
    const now = Number.isFinite(value) ? axes[side].shareAt(axes[side].pixel(value)) : 0.5;
    const stride = Math.max(event.shiftKey ? STRIDE.long : STRIDE.short, cells[side] ?? 0);
    return Math.min(Math.max(now + ARROWS[event.key][side] * stride, 0), 1);
  });
  choose(plot, { names, axes, shares });
});

/** Ask for the ranges of `axes`, which are given by side. */
function zoomTo(plot, axes) {
  const ends = Object.entries(plot.figure.layout.meta?.zoom ?? {}).flatMap(([side, keys]) =>
    axes[side] ? keys.map((key, end) => [key, roundedAt(axes[side], end)]) : [],
  );
  if (ends.length) change(Object.fromEntries(ends));
}

on("zoom", ({ plot, ranges }) => {
  const names = Object.keys(ranges).map((key) => key.match(/^([xy])axis(\d*)\.range\[/));
  zoomTo(
    plot,
    Object.fromEntries(names.filter(Boolean).map(([, side, number]) => [side, plot.frame.axes[side + number]])),
  );
});

addEventListener(
  "pointerdown",
  (down) => {
    const plot = plotAround(down.target);
    if (!plot || down.button !== 0 || !down.isPrimary || down.target.closest(".legend")) return;
    const ended = new AbortController();
    const end = (next) => {
      ended.abort();
      const still = Math.hypot(next.clientX - down.clientX, next.clientY - down.clientY) < CLICK_PIXELS;
      if (next.type === "pointerup" && still) clicked(plot, down);
    };
    for (const type of ["pointerup", "pointercancel", "pointerdown"]) {
      addEventListener(type, end, { capture: true, signal: ended.signal });
    }
  },
  true,
);

const middle = ([a, b]) => ({ clientX: (a.clientX + b.clientX) / 2, clientY: (a.clientY + b.clientY) / 2 });
const spread = ([a, b]) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);

/** `axis` magnified, with what was at the share `from` now at the share `to`, but never past its ends. */
function magnified(axis, name, factor, from, to) {
  const start = Math.min(Math.max(from - to / factor, 0), 1 - 1 / factor);
  const range = [start, start + 1 / factor].map((share) => axis.range[0] + share * (axis.range[1] - axis.range[0]));
  return new Axis(name, { type: axis.log ? "log" : "linear", range }, axis.offset, axis.length);
}

/** A map that the server does not recompute on a zoom is magnified as it is. */
function magnify(plot, names, axes) {
  const ranges = names.map((name, side) => [name.replace(/^./, "$&axis"), axes?.[side].range]);
  const { layout } = styled(plot.figure, plot.factors);
  for (const [name, range] of axes ? ranges : []) layout[name].range = range;
  redraw(plot, { styled: { ...plot.styled, layout } });
}

// Opening two fingers zooms in on a map, and closing them shows the whole of it again.
function pinch(start) {
  const plot = start.touches.length === 2 ? plotAround(start.touches[0].target) : null;
  const zoom = plot?.figure?.layout.meta?.zoom;
  const isMap = zoom || plot?.figure?.data.some(({ type }) => type === "heatmap");
  const panel = isMap && panelAt(plot, middle(start.touches));
  if (!panel) return;
  start.preventDefault();
  const [frame, apart, box] = [plot.frame, spread(start.touches), plot.holder.getBoundingClientRect()];
  const ended = new AbortController();
  const listen = (type, listener) => addEventListener(type, listener, { capture: true, signal: ended.signal });
  let [factor, axes] = [1, panel.axes];

  listen("touchmove", ({ touches }) => {
    const { clientX, clientY } = middle(touches);
    factor = spread(touches) / apart;
    axes = panel.axes.map((axis, side) => {
      const to = axis.shareAt([clientX - box.left, clientY - box.top][side]);
      return magnified(axis, panel.names[side], Math.max(factor, 1), panel.shares[side], to);
    });
    const moved = Object.fromEntries(panel.names.map((name, side) => [name, axes[side]]));
    if (sketchable(plot.wanted()))
      plot.sketch(plot.wanted(), plot.plotted ? "inside" : "all", { ...frame, axes: { ...frame.axes, ...moved } });
  });
  for (const type of ["touchend", "touchcancel"]) {
    listen(type, () => {
      ended.abort();
      redraw(plot);
      if (factor <= PINCH.opened && factor >= PINCH.closed) return;
      if (!zoom) magnify(plot, panel.names, factor > 1 ? axes : null);
      else if (factor > 1) zoomTo(plot, { x: axes[0], y: axes[1] });
      else
        change(
          Object.fromEntries(
            Object.values(zoom)
              .flat()
              .map((key) => [key, null]),
          ),
        );
    });
  }
}
addEventListener("touchstart", pinch, { capture: true, passive: false });

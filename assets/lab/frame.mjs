// Where a figure's axes lie, in pixels: as Plotly drew them, or as estimated before it has arrived.
import { axisNames } from "./axes.mjs";

// What Plotly's automatic margins come to for the usual axes, in lines of the figure's type.
const MARGINS = { left: 5.33, bottom: 3.4, top: 3, right: 1 };
const FAR = 10; // lengths of an axis beyond which a point is drawn no further off

export class Axis {
  constructor(name, { type, range }, offset, length) {
    Object.assign(this, { range, offset, length, log: type === "log", upright: name[0] === "y" });
  }

  /** The pixel at a share of the axis' length. */
  along(share) {
    return this.offset + this.length * (this.upright ? 1 - share : share);
  }

  /** The pixel for a value in the units of the range, which on a log axis are powers of ten. */
  scaled(value) {
    const share = (value - this.range[0]) / (this.range[1] - this.range[0]);
    return this.along(Math.min(Math.max(share, -FAR), FAR));
  }

  pixel(value) {
    if (value === null) return Number.NaN;
    return this.scaled(this.log ? Math.log10(Math.max(value, 0)) : value);
  }

  shareAt(pixel) {
    const share = (pixel - this.offset) / this.length;
    return this.upright ? 1 - share : share;
  }

  valueAt(share) {
    const value = this.range[0] + share * (this.range[1] - this.range[0]);
    return this.log ? 10 ** value : value;
  }
}

const shortName = (name) => name.replace("axis", "");

function paper({ l, t, w, h }) {
  return { "x paper": new Axis("x", { range: [0, 1] }, l, w), "y paper": new Axis("y", { range: [0, 1] }, t, h) };
}

/** Plotly has no public word for where it put the axes. A browser test holds this to its drawing. */
export function drawnFrame({ _fullLayout: full }) {
  const axes = paper(full._size);
  for (const name of axisNames(full)) {
    axes[shortName(name)] = new Axis(name, full[name], full[name]._offset, full[name]._length);
  }
  const panels = Object.values(full._plots ?? {}).map(({ xaxis, yaxis }) => [xaxis._id, yaxis._id]);
  return { axes, panels };
}

/** The same frame, with the ranges of another layout. */
export function rescaled({ axes, panels }, layout) {
  const moved = axisNames(layout).map((name) => {
    const { offset, length } = axes[shortName(name)];
    return [shortName(name), new Axis(name, { range: [0, 1], ...layout[name] }, offset, length)];
  });
  return { axes: { ...axes, ...Object.fromEntries(moved) }, panels };
}

/** Null for a figure whose ranges or panels only Plotly can work out. `top` is the lines left for its legend. */
export function estimatedFrame(layout, width, height, top = MARGINS.top) {
  const names = axisNames(layout);
  if (!names.length || layout.grid || names.some((name) => !layout[name].range && layout[name].visible !== false)) {
    return null;
  }
  const line = layout.font.size;
  const longest = Math.max(
    0,
    ...(layout.yaxis.type === "log" ? [] : (layout.yaxis.ticktext ?? [])).map((words) => words.length),
  );
  const l = line * Math.max(MARGINS.left, 1 + 0.58 * longest);
  const t = line * top;
  const size = { l, t, w: width - l - line * MARGINS.right, h: height - t - line * MARGINS.bottom };
  const axes = paper(size);
  for (const name of names) {
    const whole = axes[`${name[0]} paper`];
    const ends = (layout[name].domain ?? [0, 1]).map((share) => whole.along(share));
    const axis = { range: [0, 1], ...layout[name] };
    axes[shortName(name)] = new Axis(name, axis, Math.min(...ends), Math.abs(ends[1] - ends[0]));
  }
  return { axes, panels: names.filter((name) => name[0] === "y").map((name) => ["x", shortName(name)]) };
}

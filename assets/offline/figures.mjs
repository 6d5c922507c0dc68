// The saved figures with the present run in them, sketched on canvases.
import { numbers } from "../lab/arrays.mjs";
import { steadied } from "../lab/axes.mjs";
import { withRun } from "../lab/following.mjs";
import { estimatedFrame } from "../lab/frame.mjs";
import { themed } from "../lab/looks.mjs";
import { sketch } from "../lab/sketch/figure.mjs";
import { LEGEND_ROW, legendRows } from "../lab/sketch/surround.mjs";

// A log axis ends this many powers of ten under the rarest start, as in components/figures/ranges.py.
const FLOOR_DECADES = 6;
const MARGIN = 0.05; // of an axis, beyond its curves

export function floorOf(columns) {
  const rarest = Math.min(...columns.map((column) => column.find((each) => each > 0) ?? Number.POSITIVE_INFINITY));
  return Number.isFinite(rarest) ? 10 ** (Math.floor(Math.log10(rarest)) - FLOOR_DECADES) : 1;
}

/** An axis that holds these densities. With a `floor` it is logarithmic. */
function fitted(axis, densities, floor) {
  const above = densities.filter((each) => each > 0);
  const high = Math.max(...above, floor) || 1;
  if (!floor) return { ...axis, type: "linear", range: [-0.5 * MARGIN * high, (1 + MARGIN) * high] };
  const ends = [Math.max(Math.min(...above, high), floor), high].map(Math.log10);
  const margin = MARGIN * (ends[1] - ends[0] + 1);
  return { ...axis, type: "log", range: [ends[0] - margin, ends[1] + margin] };
}

/** What only the server can work out is left out once the values have `moved`. */
function followed(saved, columns, moved, roles) {
  const kept = saved.data.filter((trace) => trace.meta || !moved);
  const data = withRun({ ...saved, data: kept }, columns).data;
  return data.map((trace) => ({ ...trace, ...roles[trace.meta?.role]?.(trace, data) }));
}

export function series(saved, { columns, unscheduled }, { generations, floor }) {
  const yaxis = fitted(saved.layout.yaxis, [...columns.flat(), ...unscheduled], floor);
  const xaxis = { ...saved.layout.xaxis, range: [0, generations] };
  const data = followed(saved, columns, false, { unscheduled: () => ({ y: unscheduled }) });
  return { data, layout: { ...saved.layout, xaxis, yaxis } };
}

export function portrait(saved, { columns }, { floor, moved, asSaved }) {
  const [only] = columns;
  const sides = columns.length > 1 ? columns : [only.slice(0, -1), only.slice(1)];
  const path = (data) => data.find((trace) => trace.meta?.run);
  const start = (_, data) => ({ x: path(data).x.slice(0, 1), y: path(data).y.slice(0, 1) });
  const [data, layout] = [followed(saved, sides, moved, { start }), { ...saved.layout }];
  for (const side of asSaved || !path(data) ? [] : ["x", "y"]) {
    layout[`${side}axis`] = fitted(layout[`${side}axis`], path(data)[side], floor);
  }
  return { data, layout };
}

const shown = new WeakMap();

/** Draws a figure and returns its frame. A `steady` one keeps the last axes while they suit it. */
export function draw(canvas, figure, steady = false) {
  const { data, layout: wanted } = themed(figure, {});
  const layout = steady && shown.has(canvas) ? steadied(wanted, shown.get(canvas)) : wanted;
  const size = [canvas.clientWidth, canvas.clientHeight];
  if (size.includes(0)) return null; // as in a frame that a course page has folded away
  const rows = legendRows(canvas.getContext("2d"), { data, layout }, estimatedFrame(layout, ...size).axes.x.length);
  const frame = estimatedFrame(layout, ...size, 0.8 + LEGEND_ROW * rows.length);
  const top = frame.axes.y.valueAt(1);
  const marks = (trace) => {
    const x = numbers(trace.x).filter((time) => time <= layout.xaxis.range[1]);
    return { ...trace, x, y: Array.from(x, () => top) };
  };
  const traces = data.map((trace) => (trace.meta?.role === "top" ? marks(trace) : trace));
  shown.set(canvas, layout);
  sketch(canvas, size, { data: traces, layout }, frame, { part: "all", scales: layout });
  return frame;
}

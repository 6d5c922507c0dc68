// Axes and a legend for a sketch, with the ticks that Plotly will choose when it draws them.
import { marker, stroke, widthOf, words } from "./pen.mjs";

const TICK_GAP = { x: 80, y: 40 }; // pixels between ticks, about
const KEY = { line: 40, marker: 22, gap: 8 }; // pixels for a legend's key, and between its entries
export const LEGEND_ROW = 1.45; // lines of the figure's type
const PLAIN = new Intl.NumberFormat("en", { maximumFractionDigits: 12 });

function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [2, 5, 10].find((factor) => factor * power > rough);
}

function written(value) {
  const [digits, power] = value.toExponential(2).split("e").map(Number);
  if (value === 0 || Math.abs(power) < 6) return PLAIN.format(Number(value.toPrecision(12)));
  return `${digits === 1 ? "" : `${digits}×`}10<sup>${String(power).replace("-", "−")}</sup>`;
}

/** Pairs of a value and its words. */
function ticks({ type, range, tickvals, ticktext }, most) {
  if (tickvals) return tickvals.map((value, at) => [value, ticktext?.[at] ?? written(value)]);
  const [low, high] = [Math.min(...range), Math.max(...range)];
  const multiples = (from, to, step) =>
    Array.from(
      { length: Math.floor(to / step) - Math.ceil(from / step) + 1 },
      (_, at) => (Math.ceil(from / step) + at) * step,
    );
  let values;
  if (type !== "log") values = multiples(low, high, roundStep((high - low) / most));
  else if (high - low < 1) values = multiples(10 ** low, 10 ** high, roundStep((10 ** high - 10 ** low) / most));
  else {
    const [factors, step] = high - low < 3 ? [[1, 2, 5], 1] : [[1], Math.ceil((high - low) / most)];
    values = multiples(low - step, high, step).flatMap((power) => factors.map((factor) => factor * 10 ** power));
    values = values.filter((value) => value >= 10 ** low && value <= 10 ** high);
  }
  return values.map((value) => [value, written(value)]);
}

function rule(pen, from, to, color) {
  stroke(pen, new Path2D(`M${from}L${to}`), { color, width: 1 });
}

function drawAxis(pen, declared, axis, other, font, labelled, titled) {
  if (declared.visible === false) return;
  const point = (along, across) => (axis.upright ? [across, along] : [along, across]);
  const [edge, far] = [other.along(0), other.along(1)];
  const outward = axis.upright ? -1 : 1;
  const anchor = axis.upright ? [1, 0.5] : [0.5, 0];
  const most = declared.nticks ?? 1 + Math.min(Math.max(axis.length / TICK_GAP[axis.upright ? "y" : "x"], 4), 9);
  for (const [value, text] of ticks(declared, most)) {
    const pixel = axis.pixel(value);
    if (declared.showgrid !== false) rule(pen, point(pixel, edge), point(pixel, far), declared.gridcolor);
    if (labelled) words(pen, ...point(pixel, edge + 2 * outward), text, { ...font, ...declared.tickfont }, { anchor });
  }
  rule(pen, point(axis.along(0), edge), point(axis.along(1), edge), declared.linecolor);
  if (!labelled || !titled || !declared.title?.text) return;
  const across = axis.upright ? font.size * 0.9 : edge + font.size * 2.3;
  words(pen, ...point(axis.along(0.5), across), declared.title.text, font, { angle: axis.upright ? -90 : 0 });
}

/** The legend's entries, in rows that fit a width. Each has its trace, its place and its key's length. */
export function legendRows(pen, { data, layout }, room) {
  const listed = data.filter((trace) => trace.name && trace.showlegend !== false && trace.type !== "heatmap");
  const rows = [];
  let left = Number.POSITIVE_INFINITY;
  for (const trace of layout.showlegend === false ? [] : listed) {
    const key = trace.mode?.includes("lines") ? KEY.line : KEY.marker;
    const width = key + widthOf(pen, trace.name, { ...layout.font, ...layout.legend?.font });
    if (left + width > room) {
      rows.push([]);
      left = 0;
    }
    rows.at(-1).push({ trace, left, key });
    left += width + KEY.gap;
  }
  return rows;
}

export function drawLegend(pen, figure, { axes }) {
  const { font, legend } = figure.layout;
  const rows = legendRows(pen, figure, axes["x paper"].length);
  rows.forEach((row, at) => {
    const y = axes["y paper"].offset - font.size * (1.2 + LEGEND_ROW * (rows.length - 1 - at));
    for (const { trace, left, key } of row) {
      const { name, mode = "markers", line, type } = trace;
      const x = axes["x paper"].offset + left;
      const swatch = type === "bar" && { symbol: "square", size: 12 };
      if (mode.includes("lines")) stroke(pen, new Path2D(`M${x + 5},${y}h${key - 10}`), line);
      if (mode.includes("markers")) marker(pen, x + key / 2, y, { color: line?.color, ...swatch, ...trace.marker });
      words(pen, x + key, y, name, { ...font, ...legend?.font }, { anchor: [0, 0.5] });
    }
  });
}

export function drawAxes(pen, layout, { axes, panels }, titled) {
  const declared = (name) => layout[name.replace(/^./, "$&axis")];
  for (const [x, y] of panels) {
    drawAxis(pen, declared(x), axes[x], axes[y], layout.font, (declared(x).anchor ?? "y") === y, titled);
    drawAxis(pen, declared(y), axes[y], axes[x], layout.font, true, titled);
  }
}

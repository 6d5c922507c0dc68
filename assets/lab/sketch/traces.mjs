// The kinds of trace that can be sketched, each drawn between a pair of axes.
import { numbers, shapeOf } from "../arrays.mjs";
import { palette } from "../colours.mjs";
import { dots, fill, marker, stroke, words } from "./pen.mjs";

const isList = (value) => Array.isArray(value) || ArrayBuffer.isView(value);

/** A property that is given once, or for each point. */
function at(property, index) {
  const value = numbers(property);
  return isList(value) ? value[index] : value;
}

function points(trace, x, y) {
  const [across, up] = [numbers(trace.x), numbers(trace.y)];
  const place = (index) => (across ? across[index] : (trace.x0 ?? 0) + index * (trace.dx ?? 1));
  return Array.from(up, (value, index) => [x.pixel(place(index)), y.pixel(value)]);
}

function through(spots, { shape } = {}) {
  const path = new Path2D();
  let last = null;
  for (const spot of spots) {
    const known = !Number.isNaN(spot[0] + spot[1]);
    if (known && last && shape === "hv") path.lineTo(spot[0], last[1]);
    if (known) path[last ? "lineTo" : "moveTo"](...spot);
    last = known ? spot : null;
  }
  return path;
}

const within = (axis, pixel) => pixel >= axis.offset - 0.01 && pixel <= axis.offset + axis.length + 0.01;

/** The points that get a marker. `earlier` traces with few markers stagger them, as Plotly does. */
function marked(spots, { maxdisplayed }, x, y, earlier) {
  const all = [...spots.keys()].filter((index) => !Number.isNaN(spots[index][0] + spots[index][1]));
  if (!maxdisplayed) return all;
  const seen = all.filter((index) => within(x, spots[index][0]) && within(y, spots[index][1]));
  const stride = Math.ceil(seen.length / maxdisplayed);
  const first = Math.round((earlier * stride) / 3 + (Math.floor(earlier / 3) * stride) / 7.1);
  return seen.filter((_, order) => (order + first) % stride === 0);
}

function label(pen, [x, y], text, position, font, radius) {
  const away = (before, after) => (position.includes(before) ? -1 : position.includes(after) ? 1 : 0);
  const [across, down] = [away("left", "right"), away("top", "bottom")];
  const gap = radius ? radius / 0.8 + 1 : 0;
  words(pen, x + across * gap, y + down * gap, text, font, { anchor: [(1 - across) / 2, (1 - down) / 2] });
}

const isDots = ({ symbol, size, color, line }) => !symbol && !line && size <= 6 && typeof color === "string";

function scatter(pen, trace, x, y, { font, earlier }) {
  const { mode = "lines", line, marker: style = {} } = trace;
  const spots = points(trace, x, y);
  if (mode.includes("lines") || trace.fill) {
    const path = through(spots, line);
    if (trace.fill) fill(pen, path, trace.fillcolor);
    stroke(pen, path, line);
  }
  if (mode.includes("markers")) {
    pen.globalAlpha *= style.opacity ?? 1;
    const chosen = marked(spots, style, x, y, earlier);
    if (isDots(style))
      dots(
        pen,
        chosen.map((index) => spots[index]),
        style,
      );
    for (const index of isDots(style) ? [] : chosen) {
      const color = at(style.color, index) ?? line?.color;
      marker(pen, ...spots[index], {
        symbol: at(style.symbol, index),
        size: at(style.size, index),
        color,
        line: style.line,
      });
    }
  }
  if (!mode.includes("text")) return;
  spots.forEach((spot, index) => {
    const radius = mode.includes("markers") ? at(style.size ?? 6, index) / 2 : 0;
    const position = at(trace.textposition, index) ?? "";
    label(pen, spot, at(trace.text, index) ?? "", position, { ...font, ...trace.textfont }, radius);
  });
}

function whisker(pen, { array, arrayminus = array, color, thickness, width }, index, middle, row, x) {
  const [left, right] = [middle - at(arrayminus, index), middle + at(array, index)].map((end) => x.pixel(end));
  const cap = (end) => `M${end},${row - width}v${2 * width}`;
  stroke(pen, new Path2D(`M${left},${row}H${right}${cap(left)}${cap(right)}`), { color, width: thickness });
}

function bar(pen, trace, x, y) {
  const lying = trace.orientation === "h";
  const [places, sizes] = (lying ? [trace.y, trace.x] : [trace.x, trace.y]).map(numbers);
  sizes.forEach((size, index) => {
    const half = at(trace.width, index) / 2;
    const sides = [
      [places[index] - half, places[index] + half],
      [0, size],
    ];
    const [across, up] = lying ? sides.reverse() : sides;
    const [[left, right], [bottom, top]] = [across.map((v) => x.pixel(v)), up.map((v) => y.pixel(v))];
    const path = new Path2D();
    path.rect(left, top, right - left, bottom - top);
    fill(pen, path, at(trace.marker.color, index));
    stroke(pen, path, { width: 0, ...trace.marker.line });
    if (trace.error_x) whisker(pen, trace.error_x, index, size, (top + bottom) / 2, x);
  });
}

const pictures = new WeakMap();

function picture({ z, zmin, zmax, colorscale }) {
  const [[rows, columns], values, shades] = [shapeOf(z), numbers(z), palette(colorscale)];
  const image = new ImageData(columns, rows);
  const pixels = new Uint32Array(image.data.buffer);
  const scale = shades.length / (zmax - zmin);
  for (let cell = 0; cell < values.length; cell += 1) {
    pixels[cell] = shades[Math.floor(Math.min(Math.max((values[cell] - zmin) * scale, 0), shades.length - 1))] ?? 0;
  }
  const canvas = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

function heatmap(pen, trace, x, y) {
  if (!pictures.has(trace)) pictures.set(trace, picture(trace));
  const ends = (edges, axis) => [axis.pixel(numbers(edges)[0]), axis.pixel(numbers(edges).at(-1))];
  const [[left, right], [bottom, top]] = [ends(trace.x, x), ends(trace.y, y)];
  pen.transform(right - left, 0, 0, top - bottom, left, bottom);
  pen.imageSmoothingEnabled = false;
  pen.drawImage(pictures.get(trace), 0, 0, 1, 1);
}

/** An entry of the legend, with nothing in the plot. */
export const isKey = (trace) => Array.isArray(trace.y) && trace.y.length === 1 && trace.y[0] === null;

export const TRACES = { scatter, bar, heatmap };

/** Whether a trace keeps to the features above. Any other is left to Plotly. */
export function canSketch(trace) {
  if (isKey(trace)) return true;
  const lyingBar = trace.type === "bar" && trace.orientation === "h";
  if ((trace.error_x && !lyingBar) || trace.error_y || trace.marker?.colorscale) return false;
  if (trace.type === "bar") return trace.width !== undefined && !trace.text && !trace.base;
  if (trace.type === "heatmap") return Boolean(trace.z.shape) && trace.zmax > trace.zmin && !trace.xgap;
  return trace.type === "scatter" && [undefined, "toself"].includes(trace.fill);
}

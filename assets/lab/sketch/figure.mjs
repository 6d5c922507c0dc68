// Draws what lies inside a Plotly figure's axes on a canvas, in a millisecond or two.
import { fill, stroke, words } from "./pen.mjs";
import { drawAxes, drawLegend } from "./surround.mjs";
import { canSketch, isKey, TRACES } from "./traces.mjs";

const ANCHORS = { left: 0, center: 0.5, right: 1, top: 0, middle: 0.5, bottom: 1 };

export const sketchable = ({ data }) => data.every(canSketch);

/** How an item's coordinates on one side become pixels. Only shapes are in a log axis' own units. */
function placing(axes, item, side, units = "scaled") {
  const [name, domain] = (item[`${side}ref`] ?? side).split(" ");
  if (name === "paper") return (share) => axes[`${side} paper`].along(share);
  return (value) => axes[name][domain ? "along" : units](value);
}

function clip(pen, x, y) {
  pen.beginPath();
  pen.rect(x.offset, y.offset, x.length, y.length);
  pen.clip();
}

function drawShape(pen, shape, axes) {
  const [across, up] = ["x", "y"].map((side) => {
    const place = placing(axes, shape, side, "pixel");
    const fixed = shape[`${side}sizemode`] === "pixel";
    return fixed ? (pixels) => place(shape[`${side}anchor`]) + (side === "x" ? pixels : -pixels) : place;
  });
  const [x0, x1, y0, y1] = [across(shape.x0), across(shape.x1), up(shape.y0), up(shape.y1)];
  const outlines = {
    line: () => `M${x0},${y0}L${x1},${y1}`,
    rect: () => `M${x0},${y0}H${x1}V${y1}H${x0}Z`,
    path: () => shape.path.replace(/([-\d.e]+),([-\d.e]+)/g, (_, x, y) => `${across(Number(x))},${up(Number(y))}`),
  };
  const path = new Path2D(outlines[shape.type]?.());
  clip(pen, ...["x", "y"].map((side) => axes[shape[`${side}ref`] ?? side] ?? axes[`${side} paper`]));
  pen.globalAlpha = shape.opacity ?? 1;
  fill(pen, path, shape.fillcolor);
  stroke(pen, path, shape.line);
}

function drawNote(pen, note, axes, font) {
  const [x, y] = ["x", "y"].map((side) => placing(axes, note, side)(note[side]));
  const anchor = [ANCHORS[note.xanchor] ?? 0.5, ANCHORS[note.yanchor] ?? 0.5];
  const style = { anchor, pad: (note.borderpad ?? 1) + 1, background: note.bgcolor, angle: note.textangle };
  words(pen, x + (note.xshift ?? 0), y - (note.yshift ?? 0), note.text, { ...font, ...note.font }, style);
}

function drawImage(pen, image, axes, pictures) {
  const [across, up] = ["x", "y"].map((side) => placing(axes, image, side));
  const [left, top] = [across(image.x), up(image.y)];
  clip(pen, axes[image.xref], axes[image.yref]);
  pen.drawImage(
    pictures.get(image.source),
    left,
    top,
    across(image.x + image.sizex) - left,
    up(image.y - image.sizey) - top,
  );
}

/** The figure's images by their sources, once they can be drawn. */
export async function loadImages({ images = [] }) {
  const loaded = images.map(async ({ source }) => {
    const picture = Object.assign(new Image(), { src: source });
    await picture.decode();
    return [source, picture];
  });
  return new Map(await Promise.all(loaded));
}

/** A pen for a blank canvas of a size in CSS pixels. */
function blank(canvas, [width, height]) {
  const [across, down] = [width, height].map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const pen = canvas.getContext("2d");
  pen.setTransform(across / width, 0, 0, down / height, 0, 0);
  pen.clearRect(0, 0, width, height);
  return pen;
}

const drawnAxes = new WeakMap();

/** Axes change seldom in a drag, and their words take longer to draw than the curves. */
function axesPicture(scales, size, frame, titled) {
  const look = JSON.stringify([size, frame, titled]);
  if (drawnAxes.get(scales)?.look !== look) {
    const picture = document.createElement("canvas");
    drawAxes(blank(picture, size), scales, frame, titled);
    drawnAxes.set(scales, { look, picture });
  }
  return drawnAxes.get(scales).picture;
}

/** Draws a `part` of the figure, as `Plot.sketch` names them. Ticks are those of the layout `scales`. */
export function sketch(canvas, size, figure, frame, { part, pictures, scales }) {
  const [{ data, layout }, { axes }] = [figure, frame];
  const pen = blank(canvas, size);
  const each = (items, draw) => {
    for (const item of items ?? []) {
      pen.save();
      draw(item);
      pen.restore();
    }
  };
  const shapes = (below) => layout.shapes?.filter((shape) => (shape.layer === "below") === below);

  if (part === "shapes") return each(layout.shapes, (shape) => drawShape(pen, shape, axes));
  if (part !== "inside") pen.drawImage(axesPicture(scales, size, frame, part === "all"), 0, 0, ...size);
  if (part === "all") drawLegend(pen, figure, frame);
  each(pictures && layout.images, (image) => drawImage(pen, image, axes, pictures));
  each(shapes(true), (shape) => drawShape(pen, shape, axes));
  let earlier = 0;
  const traces = data.filter((trace) => canSketch(trace) && !isKey(trace));
  for (const type of ["heatmap", "bar", "scatter"]) {
    each(
      traces.filter((trace) => trace.type === type),
      (trace) => {
        const [x, y] = [axes[trace.xaxis ?? "x"], axes[trace.yaxis ?? "y"]];
        if (trace.cliponaxis !== false) clip(pen, x, y);
        pen.globalAlpha = trace.opacity ?? 1;
        TRACES[type](pen, trace, x, y, { font: layout.font, earlier });
        if (trace.marker?.maxdisplayed && trace.mode.includes("markers")) earlier += 1;
      },
    );
  }
  each(shapes(false), (shape) => drawShape(pen, shape, axes));
  each(layout.annotations, (note) => drawNote(pen, note, axes, layout.font));
}

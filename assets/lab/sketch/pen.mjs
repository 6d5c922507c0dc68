// Lines, markers and words on a canvas, in the sizes that Plotly gives them.
const DASHES = { dot: [1, 1], dash: [3, 3], longdash: [5, 5], dashdot: [3, 1, 1, 1] };
const ENTITIES = { "&amp;": "&", "&lt;": "<", "&gt;": ">", "&#123;": "{", "&#36;": "$" };
const LINE_HEIGHT = 1.3;

const star = Array.from({ length: 10 }, (_, at) => {
  const [reach, angle] = [at % 2 ? 0.535 : 1.4, (at * Math.PI) / 5];
  return [reach * Math.sin(angle), -reach * Math.cos(angle)];
});

// Corners, in radii. A symbol that is not here is drawn as a circle.
// biome-ignore format: one symbol a line
const OUTLINES = {
  square: [[1, 1], [-1, 1], [-1, -1], [1, -1]],
  diamond: [[1.3, 0], [0, 1.3], [-1.3, 0], [0, -1.3]],
  "triangle-up": [[-1.155, 0.5], [1.155, 0.5], [0, -1]],
  "triangle-down": [[-1.155, -0.5], [1.155, -0.5], [0, 1]],
  "triangle-left": [[0.5, -1.155], [0.5, 1.155], [-1, 0]],
  "triangle-right": [[-0.5, -1.155], [-0.5, 1.155], [1, 0]],
  "x-thin": [[1, 1], [-1, -1], [0, 0], [1, -1], [-1, 1], [0, 0]],
  "line-ne": [[-1, 1], [1, -1]],
  "line-ew": [[-1, 0], [1, 0]],
  "line-nw": [[-1, -1], [1, 1]],
  star,
};

export function stroke(pen, path, { color, width = 2, dash } = {}) {
  if (!width || !color) return;
  Object.assign(pen, { strokeStyle: color, lineWidth: width, miterLimit: 2 });
  const named = DASHES[dash]?.map((length) => length * Math.max(width, 3));
  pen.setLineDash(named ?? dash?.match(/\d+(?=px)/g) ?? []);
  pen.stroke(path);
}

export function fill(pen, path, colour) {
  if (!colour) return;
  pen.fillStyle = colour;
  pen.fill(path);
}

export function marker(pen, x, y, { symbol = "circle", size = 6, color, line }) {
  const corners = OUTLINES[symbol.replace(/-open|-dot/g, "")];
  const path = new Path2D();
  if (corners) for (const [across, down] of corners) path.lineTo(x + (across * size) / 2, y + (down * size) / 2);
  else path.arc(x, y, size / 2, 0, 2 * Math.PI);
  path.closePath();
  if (symbol.endsWith("-dot")) path.rect(x - 0.25, y - 0.25, 0.5, 0.5);
  if (symbol.includes("-open")) return stroke(pen, path, { color, width: line?.width || 1 });
  fill(pen, path, color);
  stroke(pen, path, { width: 0, ...line });
}

/** Many small markers. The very smallest are squares of the same area, which are far quicker to fill. */
export function dots(pen, spots, { size, color }) {
  const side = (size * Math.sqrt(Math.PI)) / 2;
  pen.fillStyle = color;
  for (const [x, y] of spots) {
    if (size <= 3) pen.fillRect(x - side / 2, y - side / 2, side, side);
    else {
      pen.beginPath();
      pen.arc(x, y, size / 2, 0, 2 * Math.PI);
      pen.fill();
    }
  }
}

/** Plotly's markup as lines of pieces, each with its own font. */
function typeset(pen, markup, { size, family }) {
  const lines = [[]];
  const open = {};
  for (const piece of String(markup).split(/(<[^>]*>)/)) {
    const [, closing, tag] = piece.match(/^<(\/?)(\w+)/) ?? [];
    if (tag === "br") lines.push([]);
    else if (tag) open[tag] = !closing;
    else if (piece) {
      const text = piece.replace(/&#?\w+;/g, (entity) => ENTITIES[entity] ?? entity);
      const small = open.sup || open.sub ? 0.7 : 1;
      pen.font = `${open.i ? "italic " : ""}${open.b ? "bold " : ""}${small * size}px ${family}`;
      const rise = size * (open.sup ? 0.42 : open.sub ? -0.21 : 0);
      lines.at(-1).push({ text, font: pen.font, rise, width: pen.measureText(text).width });
    }
  }
  return lines;
}

const lengthOf = (pieces) => pieces.reduce((sum, piece) => sum + piece.width, 0);

export const widthOf = (pen, markup, font) => Math.max(...typeset(pen, markup, font).map(lengthOf));

/**
 * Writes `markup` in a box, and returns the box's width. `anchor` is the point of the box that lies
 * at (x, y), as shares of its width and of its height from the top left.
 */
export function words(pen, x, y, markup, font, { anchor = [0.5, 0.5], pad = 0, background, angle = 0 } = {}) {
  const lines = typeset(pen, markup, font);
  const widths = lines.map(lengthOf);
  const [width, height] = [Math.max(...widths) + 2 * pad, lines.length * LINE_HEIGHT * font.size + 2 * pad];
  pen.save();
  pen.translate(x, y);
  pen.rotate((angle * Math.PI) / 180);
  pen.translate(-anchor[0] * width, -anchor[1] * height);
  if (background) Object.assign(pen, { fillStyle: background }).fillRect(0, 0, width, height);
  pen.fillStyle = font.color;
  lines.forEach((pieces, row) => {
    let left = (width - widths[row]) / 2;
    for (const piece of pieces) {
      pen.font = piece.font;
      pen.fillText(piece.text, left, pad + font.size * (1 + row * LINE_HEIGHT) - piece.rise);
      left += piece.width;
    }
  });
  pen.restore();
  return width;
}

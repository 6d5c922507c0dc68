// While the answer to a slider is late, the run and the map's marker are worked out here.
// They are laid into the server's last figures, and the answer that catches up replaces them.
import { run } from "./arithmetic.mjs";
import { paint, plotEntries } from "./plots.mjs";

const HEADROOM = 1.06; // as the server leaves above a curve

/** The axis, grown if the densities have left it. */
function holding(axis, densities) {
  const [low, high] = axis.range;
  const top = HEADROOM * Math.max(...densities);
  const end = axis.type === "log" ? Math.log10(top) : top;
  return end <= high ? axis : { ...axis, range: [axis.type === "log" ? low : (low * end) / high, end] };
}

function withRun(figure, columns) {
  const layout = { ...figure.layout };
  const data = figure.data.map((trace) => {
    const moved = { ...trace };
    const sides = Object.entries(trace.meta?.run ?? {});
    // With one variable, a portrait's second side is the next generation, which only the server draws.
    for (const [side, column] of sides.every(([, each]) => each < columns.length) ? sides : []) {
      moved[side] = columns[column];
      layout[`${side}axis`] = holding(layout[`${side}axis`], columns[column]);
    }
    return moved;
  });
  return { data, layout };
}

function movedMarker({ figure, overlay }, values) {
  const { x, y, within } = figure.layout.meta?.click ?? {};
  const inside = (path) => values[path] >= within?.[path]?.[0] && values[path] <= within[path][1];
  const moves = overlay.length && inside(x) && inside(y);
  return moves ? overlay.map((shape) => ({ ...shape, xanchor: values[x], yanchor: values[y] })) : undefined;
}

/** `accepted` are the values of the server's last answer, and `edits` those that sliders have been given since. */
export function preview(model, accepted, edits) {
  const changed = Object.entries(edits).flatMap(([key, value]) =>
    key.startsWith("both.") ? ["first", "second"].map((wasp) => [key.replace("both", wasp), value]) : [[key, value]],
  );
  // A mechanism that has just been switched on is not in the graph until the next answer.
  const known = ([path]) => model.parameters.includes(path) || model.starts.includes(path);
  if (!changed.length || !changed.every(known)) return;
  const values = { ...accepted, ...edits, ...Object.fromEntries(changed) };
  const columns = run(model, values);
  for (const [name, plot] of plotEntries()) {
    if (!plot.figure) continue;
    const follows = !plot.figure.layout.scene && plot.figure.data.some((trace) => trace.meta?.run);
    if (!follows) paint(name, undefined, movedMarker(plot, values));
    else if (columns[0].length > model.generations) paint(name, withRun(plot.figure, columns));
  }
}

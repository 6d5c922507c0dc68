// Lays a run that the browser has computed, and the values behind it, into the server's figures.
const HEADROOM = 1.06; // as the server leaves above a curve

/** The axis, grown if the densities have left it. */
function holding(axis, densities) {
  const [low, high] = axis.range;
  const top = HEADROOM * Math.max(...densities);
  const end = axis.type === "log" ? Math.log10(top) : top;
  return end <= high ? axis : { ...axis, range: [axis.type === "log" ? low : (low * end) / high, end] };
}

/** The figure, with the traces that name a run's columns drawn from these. */
export function withRun(figure, columns) {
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

/** A map's marker at these values, or undefined if they lie off it. */
export function movedMarker({ figure, overlay }, values) {
  const { x, y, within } = figure.layout.meta?.click ?? {};
  const inside = (path) => values[path] >= within?.[path]?.[0] && values[path] <= within[path][1];
  const moves = overlay.length && inside(x) && inside(y);
  return moves ? overlay.map((shape) => ({ ...shape, xanchor: values[x], yanchor: values[y] })) : undefined;
}

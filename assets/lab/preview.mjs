// While a slider is ahead of the server, the run and the map's marker are worked out here.
// They are laid into the server's last figures, and the answer that catches up replaces them.
import { run } from "./arithmetic.mjs";
import { movedMarker, withRun } from "./following.mjs";
import { on } from "./page.mjs";
import { paint, plotEntries } from "./plots.mjs";

/**
 * `accepted` are the values of the server's last answer, and `edits` those that sliders have been given since.
 * Returns whether the model could follow them.
 */
export function preview(model, accepted, edits) {
  const changed = Object.entries(edits).flatMap(([key, value]) =>
    key.startsWith("both.") ? ["first", "second"].map((wasp) => [key.replace("both", wasp), value]) : [[key, value]],
  );
  // A mechanism that has just been switched on is not in the graph until the next answer.
  const known = ([path]) => model.parameters.includes(path) || model.starts.includes(path);
  if (!changed.length || !changed.every(known)) return false;
  const values = { ...accepted, ...edits, ...Object.fromEntries(changed) };
  const columns = run(model, values);
  for (const [name, plot] of plotEntries()) {
    if (!plot.figure) continue;
    const follows = !plot.figure.layout.scene && plot.figure.data.some((trace) => trace.meta?.run);
    if (!follows) {
      const [marker, { x, y }] = [movedMarker(plot, values), plot.figure.layout.meta?.click ?? {}];
      const onlyMarkerMoves = Object.keys(edits).every((key) => key === x || key === y);
      paint(name, undefined, marker);
      plot.holder?.toggleAttribute("data-previewed", Boolean(marker) && onlyMarkerMoves);
    } else if (columns[0].length > model.generations) {
      paint(name, withRun(plot.figure, columns));
      plot.holder?.toggleAttribute("data-previewed", true);
    }
  }
  return true;
}

on("answer", () => {
  for (const [, plot] of plotEntries()) plot.holder?.toggleAttribute("data-previewed", false);
});

// Holds a plot's axes still while a slider moves, so that it is the curves that are seen to change.
const LEAST_FILL = 0.25; // of an axis: curves that take less have become too small to read
const SLACK = 0.02; // of an axis: the server's ranges have a margin, which may overhang
const HEADROOM = { linear: 0.8, log: 0.3 }; // of an axis that must grow, so that it seldom must again

export const axisNames = (layout) => Object.keys(layout).filter((name) => /^[xy]axis\d*$/.test(name));

function holds([low, high], [least, most]) {
  const width = high - low;
  return least >= low - SLACK * width && most <= high + SLACK * width && most - least >= LEAST_FILL * width;
}

/** A range for the `wanted` one, with room on the side where it has left the one `shown`. */
function roomy(shown, wanted, type) {
  const [least, most] = wanted;
  const room = HEADROOM[type] * (most - least);
  const slack = SLACK * (shown[1] - shown[0]);
  const [falls, rises] = [least < shown[0] - slack, most > shown[1] + slack];
  if (type === "linear" && least <= 0 && most > 0 && -least < LEAST_FILL * most) {
    return rises ? wanted.map((end) => end * (1 + HEADROOM.linear)) : wanted; // zero stays in its place
  }
  const low = falls ? least - room : least;
  return [type === "linear" && least >= 0 ? Math.max(low, 0) : low, rises ? most + room : most];
}

/** Rows with names, such as bars, cannot be drawn beside the names of other rows. */
const rowNames = (axis) => (axis.type === "log" ? "" : String(axis.ticktext));

/** `layout`, with each axis as it is in the layout `shown` for as long as that suits its data. */
export function steadied(layout, shown) {
  const result = { ...layout };
  for (const name of axisNames(layout)) {
    const [wanted, have] = [layout[name], shown[name]];
    const rising = (axis) => axis?.range && axis.range[0] < axis.range[1];
    if (
      !rising(wanted) ||
      !rising(have) ||
      wanted.type !== have.type ||
      (wanted.ticktext?.length && wanted.type !== "log")
    )
      continue;
    result[name] = holds(have.range, wanted.range)
      ? { ...have, title: wanted.title }
      : { ...wanted, range: roomy(have.range, wanted.range, wanted.type ?? "linear") };
  }
  return result;
}

/** Whether two layouts differ only in their ranges, none of which is left for Plotly to choose. */
export function comparable(layout, shown) {
  const meaning = (each) =>
    axisNames(each).map((name) => [name, each[name].visible, each[name].title?.text, rowNames(each[name])]);
  const fixed = axisNames(layout).every((name) => layout[name].range || layout[name].visible === false);
  return fixed && String(meaning(layout)) === String(meaning(shown));
}

export function sameAxes(layout, shown) {
  const spans = (each) => axisNames(each).map((name) => [each[name].type, each[name].range]);
  return String(spans(layout)) === String(spans(shown));
}

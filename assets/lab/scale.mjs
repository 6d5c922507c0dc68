// A slider's arithmetic: between values and places on its track, and values as a box shows them.
// A scale is { min, max, step, log, zero, whole }, with the ends in powers of ten if `log`.

export function written(value) {
  if (typeof value !== "number") return value ?? "";
  const short = Number.isInteger(value) ? value : Number(value.toPrecision(6));
  const tiny = short !== 0 && Math.abs(short) < 1e-3;
  return (tiny || Math.abs(short) >= 1e9 ? short.toExponential() : String(short)).replace("e+", "e");
}

/** Where a value stands, which is beyond the ends if it was typed there. An empty one is at the top. */
export function placeOf({ min, max, step, log }, value) {
  if (value === null || value === undefined) return max;
  const place = log ? Math.log10(value) : Number(value);
  if (!Number.isFinite(place)) return min;
  const near = Math.min(Math.max(place, min), max);
  return Math.abs(place - near) < step ? near : place;
}

export function valueAt({ min, log, zero, whole }, place) {
  if (!log) return place;
  if (zero && place <= min) return 0;
  return whole ? Math.round(10 ** place) : Number((10 ** place).toPrecision(3));
}

export function including(scale, value) {
  const place = placeOf(scale, value);
  return { ...scale, min: Math.min(scale.min, place), max: Math.max(scale.max, place) };
}

/** The nearest place at which the thumb may stand: a whole number of steps, or an end. */
export function nearestPlace({ min, max, step }, place) {
  if (place <= min + step / 2 || place >= max - step / 2) return place < (min + max) / 2 ? min : max;
  return Number((Math.round(place / step) * step).toPrecision(12));
}

// The page's values by their paths, and the sliders and boxes that show and set them.
import { announce, config, on } from "../lab/page.mjs";
import { including, nearestPlace, placeOf, valueAt, written } from "../lab/scale.mjs";
import { tag } from "./elements.mjs";

export const values = { ...config.values };
const scales = new Map();

export const handle = (key) => config.handles[key] ?? { places: [key] };
export const movedPaths = () => Object.keys(values).filter((path) => values[path] !== config.values[path]);

/** Undefined for what is left out, or stands for two wasps that differ. */
export function read(key) {
  const { places, held } = handle(key);
  const value = values[places[0]];
  if (places.some((place) => values[place] !== value)) return undefined;
  return held ? values[held] / value : value;
}

function limits({ min, max, log, zero }) {
  const [low, high] = [min, max].map((end) => Number((log ? 10 ** end : end).toPrecision(14)));
  return [zero ? 0 : low, high];
}

/** Sets a path as nearly as its sliders allow. */
export function set(key, wanted) {
  const { places, held } = handle(key);
  const value = held ? values[held] / wanted : wanted;
  for (const place of places) {
    const scale = (!held && scales.get(key)) || scales.get(place);
    if (scale) values[place] = Math.min(Math.max(value, limits(scale)[0]), limits(scale)[1]);
  }
}

/** A box whose number goes to `take`, and which says what is wrong with any other entry. */
export function listen(box, name, range, take, whole = false) {
  box.addEventListener("change", () => {
    const [low, high] = range();
    // A comma before three digits might mark either thousands or decimals.
    const ambiguous = /[1-9]\d*,\d{3}$/.test(box.value.trim());
    const value = Number(box.value.trim().replace("−", "-").replace(",", ".") || Number.NaN);
    const sound = !ambiguous && value >= low && value <= high && (!whole || Number.isInteger(value));
    if (sound) take(value);
    announce("change");
    if (sound) return;
    const wanted = `a ${whole ? "whole " : ""}number from ${written(low)} to ${written(high)}`;
    announce("refusal", `${name} must be ${wanted} on this page${ambiguous ? ", with no comma" : ""}.`);
  });
}

function Slider({ id: { key }, scale: declared, ...props }) {
  const scale = including(declared, read(key));
  // Whole steps, so that the thumb can reach both ends.
  const [min, max] = [Math.floor(scale.min / scale.step + 1e-9), Math.ceil(scale.max / scale.step - 1e-9)];
  const slider = tag("input", { ...props, type: "range", min, max });
  scales.set(key, scale);
  slider.addEventListener("input", () => {
    set(key, valueAt(scale, nearestPlace(scale, slider.value * scale.step)));
    announce("change", { slider });
  });
  slider.addEventListener("change", () => announce("change", { slider, released: true }));
  on("change", (cause) => {
    if (cause?.slider !== slider) slider.value = Math.round(placeOf(scale, read(key)) / scale.step);
    slider.setAttribute("aria-valuetext", written(read(key)) || "differs between the wasps");
  });
  return slider;
}

function Box({ id: { key, label }, signed, inputMode, ...props }) {
  const box = tag("input", { ...props, inputMode: signed ? "text" : "decimal" });
  const range = () => limits(scales.get(key));
  listen(box, label, range, (value) => set(key, value));
  on("change", () => Object.assign(box, { value: written(read(key)) }));
  return box;
}

export const CONTROLS = { Slider, Box };

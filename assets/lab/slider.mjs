// A slider in three elements. Mantine's takes longer to follow the pointer than the plots do.
import { change } from "./exchange.mjs";
import { motion } from "./motion.mjs";
import { watchSlider } from "./pinning.mjs";
import { including, nearestPlace, placeOf, valueAt, written } from "./scale.mjs";
import { useAccepted, useEdit } from "./settings.mjs";

const h = React.createElement;
const STEPS = {
  ArrowRight: 1,
  ArrowUp: 1,
  ArrowLeft: -1,
  ArrowDown: -1,
  PageUp: 10,
  PageDown: -10,
  End: 1e9,
  Home: -1e9,
};
const SIDEWAYS_PIXELS = 4; // a finger on the track that has moved less may be about to scroll

/** A log slider's place means nothing to a listener, so it announces values. */
function described(scale, value) {
  const [low, high] = [valueAt(scale, scale.min), valueAt(scale, scale.max)];
  const now = Math.min(Math.max(value ?? high, low), high);
  return {
    "aria-valuemin": low,
    "aria-valuemax": high,
    "aria-valuenow": now,
    "aria-valuetext": written(value) || "not set",
  };
}

/** Calls `moveTo` with shares of the track until the pointer lifts. */
function follow(down, moveTo) {
  const track = down.currentTarget;
  const [box, thumb] = [track, track.lastChild].map((node) => node.getBoundingClientRect());
  const onThumb = down.target === track.lastChild;
  // A thumb that is picked up by its edge does not jump.
  const grip = onThumb ? down.clientX - thumb.left - thumb.width / 2 : 0;
  const ended = new AbortController();
  let moving = !onThumb && down.pointerType === "mouse";
  const move = ({ clientX }) => moveTo((clientX - grip - box.left) / box.width);
  const listen = (type, listener) => track.addEventListener(type, listener, { signal: ended.signal });
  track.setPointerCapture(down.pointerId);
  listen("pointermove", (event) => {
    moving ||= Math.abs(event.clientX - down.clientX) >= (down.pointerType === "mouse" ? 1 : SIDEWAYS_PIXELS);
    if (moving) move(event);
  });
  listen("pointerup", (event) => moving || onThumb || move(event));
  listen("lostpointercapture", () => ended.abort());
  if (moving) move(down);
}

export function Slider({ node }) {
  const { key } = node.props.id;
  const [own, first, edit] = [useAccepted(key), useAccepted(key.replace(/^both\./, "first.")), useEdit(key)];
  const value = edit?.slid ? edit.value : own === undefined ? first : own;
  const [track, kept] = [React.useRef(), React.useRef({}).current];
  // The track never changes under the pointer, even if the page is laid out anew.
  if (kept.node !== node && !(kept.scale && motion.gripped)) Object.assign(kept, { node, scale: node.props.scale });
  const scale = including(kept.scale, value);
  Object.assign(kept, { scale, value });
  const place = placeOf(scale, value);
  React.useEffect(() => watchSlider(track.current), []);

  function slideTo(wanted) {
    const next = valueAt(kept.scale, nearestPlace(kept.scale, wanted));
    if (next === kept.value) return false;
    kept.value = next;
    change({ [key]: next }, { value: next, slid: true });
    return true;
  }

  function onPointerDown(event) {
    if (event.button !== 0) return;
    follow(event, (share) => slideTo(scale.min + share * (scale.max - scale.min)));
  }

  function onMouseDown(event) {
    event.preventDefault(); // or the drag would select text
    track.current.lastChild.focus({ preventScroll: true });
  }

  function onKeyDown(event) {
    if (!(event.key in STEPS) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    // Whole numbers on a log scale take several steps each.
    const stride = STEPS[event.key] * scale.step;
    for (let to = place + stride; !slideTo(to) && to > scale.min && to < scale.max;) to += stride;
  }

  const share = `${(100 * (place - scale.min)) / (scale.max - scale.min)}%`;
  const thumb = { role: "slider", tabIndex: 0, "aria-label": node.props["aria-label"], ...described(scale, value) };
  return h(
    "div",
    { className: "slider", ref: track, onPointerDown, onMouseDown },
    h("div", { style: { width: share } }),
    h("div", { ...thumb, style: { left: share }, onKeyDown }),
  );
}

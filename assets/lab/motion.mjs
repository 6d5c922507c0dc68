// Whether a slider is in use. While one is, plots are sketched and slow views give previews.
import { announce } from "./page.mjs";

const PAUSE_MS = 200; // longer than the gaps in a slow drag or between a held key's repeats
const RUN_MS = 2000; // arrow presses that follow each other within this are one adjustment

export const motion = {
  pointerDown: false,
  gripped: false, // the pointer is down, and has moved a slider
  moving: false, // a slider has just moved
  steady: false, // the last change came from a slider, so axes and boxes keep their size
  awaited: false, // the answer to a change is still to come
  presses: 0, // of a key or the pointer: changes within one press, or one run of arrows, are one step of history
};

let timer;
let moved = () => {};

/** Settles when a slider next moves or stops, or else after `milliseconds`. */
export const nextMove = (milliseconds) =>
  new Promise((resolve) => {
    moved = resolve;
    setTimeout(resolve, milliseconds);
  });

function pause() {
  clearTimeout(timer);
  moved();
  motion.moving = false;
  announce("pause");
}

export function slid() {
  if (!motion.moving) announce("slid");
  moved();
  Object.assign(motion, { moving: true, steady: true, gripped: motion.pointerDown });
  clearTimeout(timer);
  timer = setTimeout(pause, PAUSE_MS);
}

export function changedOtherwise() {
  clearTimeout(timer);
  Object.assign(motion, { moving: false, steady: false });
}

let lastNudge = null; // the last key press, if it moved a slider or the point on a plot

function countPress(event) {
  const nudges = event.key?.startsWith("Arrow") && event.target.matches?.("[role=slider], [data-plot]");
  const inRun = nudges && event.target === lastNudge?.target && event.timeStamp - lastNudge.timeStamp < RUN_MS;
  if (!event.repeat && !inRun) motion.presses += 1;
  lastNudge = nudges ? event : null;
}

for (const type of ["keydown", "pointerdown"]) addEventListener(type, countPress, true);
addEventListener("pointerdown", () => Object.assign(motion, { pointerDown: true }), true);
for (const end of ["pointerup", "pointercancel", "blur"]) {
  addEventListener(
    end,
    (event) => {
      if (end === "blur" && event.target !== window) return;
      Object.assign(motion, { pointerDown: false, gripped: false });
      pause();
    },
    true,
  );
}

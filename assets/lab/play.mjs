// Plays a run generation by generation, by cutting short every trace that has a `meta.run`.
import { numbers } from "./arrays.mjs";
import { on } from "./page.mjs";
import { apply } from "./parts.mjs";
import { figures, setTraceFilter } from "./plots.mjs";

const TICK_MS = 140;
const MOST_TICKS = 300;
let generation = null; // null: the whole run
let timer = null;

const isRun = (trace) => Boolean(trace.meta?.run);
const runs = () => figures().flatMap((figure) => figure.data.filter(isRun));
const lastGeneration = () => Math.max(0, ...runs().map((trace) => numbers(trace.y).length - 1));

function playedSoFar(trace) {
  if (!isRun(trace)) return [trace];
  const cut = { ...trace };
  const head = { type: trace.type, mode: "markers", showlegend: false, hoverinfo: "skip" };
  head.marker = { color: trace.line?.color, size: trace.z ? 5 : 11 };
  for (const side of ["x", "y", "z"].filter((each) => trace[each])) {
    cut[side] = numbers(trace[side]).slice(0, generation + 1);
    head[side] = [cut[side].at(-1)];
  }
  return trace.line ? [cut, head] : [cut];
}

function label() {
  apply({
    "play-toggle": { children: timer ? "Pause" : "Play" },
    "play-generation": { children: generation === null ? "" : `Generation ${generation}` },
  });
}

function pause() {
  clearInterval(timer);
  timer = null;
}

function show(next) {
  generation = next !== null && next <= lastGeneration() ? Math.max(next, 0) : null;
  if (generation === null) pause();
  setTraceFilter(isRun, generation === null ? null : playedSoFar);
  label();
}

export function play(order) {
  const playing = Boolean(timer);
  pause();
  if (order === "toggle" && !playing) {
    timer = setInterval(() => show(generation + Math.ceil(lastGeneration() / MOST_TICKS)), TICK_MS);
  }
  const next = { toggle: generation ?? 0, next: (generation ?? -1) + 1, previous: (generation ?? 1) - 1 };
  show(next[order] ?? null);
}

on("answer", ({ layout }) => layout && (runs().length ? label() : show(null)));
on("leave", () => show(null));

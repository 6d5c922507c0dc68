// Plays a run generation by generation, by cutting short every trace whose `meta` is "run".
(() => {
  const lab = (window.lab ??= {});
  const TICK_MS = 140;
  const MOST_TICKS = 300;
  let generation = null; // null: the whole run
  let timer = null;

  const isRun = (trace) => trace.meta === "run";
  const runs = () => Object.entries(lab.figures()).filter(([, kept]) => kept.figure.data.some(isRun));
  const lastGeneration = () =>
    Math.max(0, ...runs().map(([, kept]) => lab.decoded(kept.figure.data.find(isRun).y).length - 1));

  lab.playedSoFar = (data) => {
    if (generation === null) return data;
    return data.flatMap((trace) => {
      if (!isRun(trace)) return [trace];
      const cut = { ...trace };
      const head = { type: trace.type, mode: "markers", showlegend: false, hoverinfo: "skip" };
      head.marker = { color: trace.line.color, size: trace.z ? 5 : 11 };
      for (const side of ["x", "y", "z"].filter((side) => trace[side])) {
        cut[side] = lab.decoded(trace[side]).slice(0, generation + 1);
        head[side] = [cut[side].at(-1)];
      }
      return [cut, head];
    });
  };

  function show(next) {
    generation = next !== null && next <= lastGeneration() ? Math.max(next, 0) : null;
    if (generation === null) pause();
    runs().forEach(([id]) => lab.repaint(id));
    label();
  }

  function label() {
    lab.apply({
      "play-toggle": { children: timer ? "Pause" : "Play" },
      "play-generation": { children: generation === null ? "" : `Generation ${generation}` },
    });
  }

  function pause() {
    clearInterval(timer);
    timer = null;
  }

  lab.play = (order) => {
    const playing = Boolean(timer);
    pause();
    if (order === "toggle" && !playing) {
      timer = setInterval(() => show(generation + Math.ceil(lastGeneration() / MOST_TICKS)), TICK_MS);
    }
    const next = { toggle: generation ?? 0, next: (generation ?? -1) + 1, previous: (generation ?? 1) - 1 };
    show(next[order] ?? null);
  };

  document.addEventListener("lab:page", () =>
    setTimeout(() => (runs().length ? label() : show(null)), 100),
  );
  document.addEventListener("lab:leave", () => {
    pause();
    generation = null;
  });
})();

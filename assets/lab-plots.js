// Paints figures in the present theme, and turns clicks and zooms on them into changes of state.
(() => {
  const lab = (window.lab ??= {});
  const root = document.documentElement;
  const PRESENTER = { font: 1.5, tickfont: 1.5, line: 2, marker: 1.5 };
  const phone = matchMedia("(max-width: 600px)");
  let figures = {};
  let deferred = new Set();

  const holder = (id) => document.querySelector(`[data-plot="${CSS.escape(id)}"]`);
  const graph = (id) => holder(id)?.querySelector(".js-plotly-plot");

  function themed(figure) {
    const style = getComputedStyle(root);
    const colours = {};
    const large = root.dataset.mode === "present";
    const walk = (value, key, parent) => {
      if (typeof value === "string") {
        const name = value.startsWith("var(--") && value.slice(4, -1);
        return name ? (colours[name] ??= style.getPropertyValue(name).trim() || value) : value;
      }
      if (typeof value === "number") {
        return large && (key === "size" || key === "width") ? value * (PRESENTER[parent] ?? 1) : value;
      }
      if (Array.isArray(value)) return value.map((inner) => walk(inner));
      if (!value || typeof value !== "object" || "bdata" in value) return value;
      return Object.fromEntries(Object.entries(value).map(([k, inner]) => [k, walk(inner, k, key)]));
    };
    return walk(figure);
  }

  const ARRAYS = { u1: Uint8Array, f4: Float32Array, f8: Float64Array };
  lab.decoded = ({ dtype, bdata }) =>
    new ARRAYS[dtype](Uint8Array.from(atob(bdata), (letter) => letter.charCodeAt(0)).buffer);

  // A map of classes sends each class's words once; here they are spread over its cells.
  const cellTexts = new WeakMap();
  function worded(trace) {
    if (!trace.meta?.words) return trace;
    if (!cellTexts.has(trace.z)) {
      const [rows, columns] = trace.z.shape.split(",").map(Number);
      const cells = lab.decoded(trace.z);
      const row = (_, at) => Array.from(cells.subarray(at * columns, (at + 1) * columns), (cell) => trace.meta.words[cell]);
      cellTexts.set(trace.z, Array.from({ length: rows }, row));
    }
    return { ...trace, text: cellTexts.get(trace.z) };
  }

  function dressed(id) {
    const { figure, overlay } = figures[id];
    const { data, layout } = themed(figure);
    if (phone.matches) Object.assign(layout, layout.meta?.narrow);
    if (overlay && data.length) layout.shapes = [...(layout.shapes ?? []), ...themed(overlay)];
    if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false; // a finger must scroll
    return { data: lab.playedSoFar(data.map(worded)), layout };
  }

  lab.forgetFigures = () => ([figures, deferred] = [{}, new Set()]);
  lab.figures = () => figures;

  lab.keepFigure = (id, figure, overlay) => {
    figures[id] = { figure, overlay, text: null };
    return dressed(id);
  };

  lab.repaint = (id) => {
    const box = holder(id)?.getBoundingClientRect();
    if (!box || !figures[id]) return;
    // A figure costs the browser tens of milliseconds: during a drag, only those in view follow.
    if (lab.pointerDown && (box.bottom < 0 || box.top > innerHeight)) deferred.add(id);
    else dash_clientside.set_props(id, { figure: dressed(id) });
  };

  /** `overlay`: shapes that stay on top of whichever figure comes next, such as a map's marker. */
  lab.paint = (id, figure, overlay) => {
    const kept = figures[id];
    if (!kept) return;
    Object.assign(kept, { figure: figure ?? kept.figure, overlay: overlay ?? kept.overlay });
    const text = JSON.stringify([kept.figure, kept.overlay]);
    if (text === kept.text) return;
    kept.text = text;
    lab.repaint(id);
  };

  document.addEventListener("lab:release", () => {
    deferred.forEach(lab.repaint);
    deferred.clear();
  });

  phone.addEventListener("change", () => Object.keys(figures).forEach(lab.repaint));

  let look = null;
  new MutationObserver(() => {
    const now = `${root.dataset.mantineColorScheme}/${root.dataset.mode}`;
    if (now !== look) Object.keys(figures).forEach(lab.repaint);
    look = now;
  }).observe(root, { attributeFilter: ["data-mantine-color-scheme", "data-mode"] });

  // As many digits as a pixel can tell apart.
  function rounded(axis, value) {
    const width = Math.abs(axis.range[1] - axis.range[0]);
    const decade = (number) => Math.floor(Math.log10(Math.abs(number)));
    const digits = 3 - decade(width) + (axis.type === "log" ? 0 : decade(value || width));
    return Number(value.toPrecision(Math.min(Math.max(digits, 1), 15)));
  }

  function clicked(plot, event) {
    const { click, panels } = plot.layout.meta ?? {};
    if (!click) return;
    const box = plot.getBoundingClientRect();
    for (const [name, { xaxis, yaxis }] of Object.entries(plot._fullLayout._plots)) {
      const x = event.clientX - box.left - xaxis._offset;
      const y = event.clientY - box.top - yaxis._offset;
      if (x < 0 || y < 0 || x > xaxis._length || y > yaxis._length) continue;
      const changes = { ...panels?.[name] };
      for (const [key, axis, pixel] of [[click.x, xaxis, x], [click.y, yaxis, y]]) {
        if (!key) continue;
        const [low, high] = click.within?.[key] ?? [];
        const value = Math.min(Math.max(rounded(axis, axis.p2d(pixel)), low ?? -Infinity), high ?? Infinity);
        changes[key] = click.whole?.includes(key) ? Math.round(value) : value;
      }
      return lab.set(changes);
    }
  }

  function zoomed(plot, event) {
    const changes = {};
    for (const [side, keys] of Object.entries(plot.layout.meta?.zoom ?? {})) {
      for (const [name, value] of Object.entries(event)) {
        const [, axis, end] = name.match(new RegExp(`^(${side}axis\\d*)\\.range\\[(\\d)\\]$`)) ?? [];
        if (!axis) continue;
        const drawn = plot._fullLayout[axis];
        changes[keys[end]] = rounded(drawn, drawn.r2d(value));
      }
    }
    if (Object.keys(changes).length) lab.set(changes);
  }

  addEventListener("pointerdown", (down) => {
    const plot = down.target.closest?.(".js-plotly-plot");
    if (!plot?.on || down.button !== 0 || down.target.closest(".legend")) return;
    plot.labZoom ??= (event) => zoomed(plot, event);
    plot.removeListener("plotly_relayout", plot.labZoom);
    plot.on("plotly_relayout", plot.labZoom);
    const ended = new AbortController();
    const end = (up) => {
      ended.abort();
      const still = Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) < 5;
      if (up.type === "pointerup" && still) clicked(plot, down);
    };
    for (const type of ["pointerup", "pointercancel"]) {
      addEventListener(type, end, { capture: true, signal: ended.signal });
    }
  }, true);

  lab.exportPlot = (format, id) => {
    const plot = graph(id);
    if (!plot) return;
    const [width, height] = [Math.max(plot.clientWidth, 720), Math.max(plot.clientHeight, 440)];
    Plotly.downloadImage(plot, { format, width, height, scale: format === "png" ? 2.5 : 1, filename: id });
  };
})();

// Plays the lattices of components/display/lattice.py, with frames from components/display/lattice_frames.py.
import { bytes } from "./arrays.mjs";
import { palette } from "./colours.mjs";
import { root } from "./page.mjs";

const RETRY_MS = 2000;
const PATIENCE_MS = 60000; // so long a silence means that the request is lost
const marks = document.getElementsByClassName("lattice-settings");
const players = new Map();

function write(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

const amount = (value) =>
  value && (value < 1e-3 || value >= 1e9)
    ? value.toExponential(1).replace("e+", "e")
    : value.toLocaleString("en", { maximumSignificantDigits: 3 });

/** The colours along the gradient that the stylesheet gives a species' scale. */
function shadesOf(figure) {
  const style = getComputedStyle(figure);
  const stops = [
    [0, "--raised"],
    [0.7, "--species"],
    [1, "--peak"],
  ];
  return palette(stops.map(([at, name]) => [at, style.getPropertyValue(name)]));
}

class Player {
  shown = null; // the frame on the screen
  ahead = []; // the frames to come
  playing = false;
  touched = false; // until then, it shows the opening generation of whatever the settings are
  steps = 0;
  run = 0;
  wanted = true; // a new run is to begin
  problem = "";

  attach(view, text) {
    const before = this.settings;
    if (view === this.view && text === this.text) return;
    Object.assign(this, { view, text, settings: JSON.parse(text), palettes: null });
    const changed = (key) => before?.[key] !== this.settings[key];
    if (changed("origin") || (changed("scenario") && (!this.touched || this.shown?.ended))) {
      Object.assign(this, { wanted: true, touched: this.playing });
    }
    if (changed("scenario")) this.refused = false;
    this.draw();
    this.fill();
  }

  order(word) {
    this.touched = true;
    this.playing = word === "toggle" ? !this.playing : word === "restart" && this.playing;
    if (word === "step") this.steps += 1;
    if (word === "restart" || (this.playing && this.shown?.ended)) this.restart();
    this.ticker = {};
    if (this.playing) requestAnimationFrame(this.tick.bind(this, this.ticker, performance.now()));
    this.fill();
    this.draw();
  }

  restart() {
    Object.assign(this, { wanted: true, ahead: [], steps: 0, run: this.run + 1 });
  }

  tick(ticker, due, now) {
    if (!this.playing || ticker !== this.ticker) return;
    if (now >= due && this.next()) due = Math.max(due, now - 50) + 1000 / this.settings.speed;
    requestAnimationFrame(this.tick.bind(this, ticker, due));
  }

  next() {
    if (!this.ahead.length) return false;
    this.shown = this.ahead.shift();
    this.draw();
    this.fill();
    return true;
  }

  // One request at a time. While a slider moves, each answer is played until the next arrives.
  fill() {
    if (this.busy || this.refused || this.closed) return;
    const { scenario, speed, opening } = this.settings;
    if (this.wanted) return this.ask({ scenario, opening: this.touched ? 0 : opening, still: !this.touched });
    if (this.ahead.length && this.ahead.at(-1).answer.scenario !== scenario) {
      this.ahead.splice(this.playing ? 1 : 0);
    }
    if (this.steps && this.ahead.length) {
      this.steps -= 1;
      return this.next();
    }
    const last = this.ahead.at(-1) ?? this.shown;
    if (last.ended) this.steps = 0;
    else if (this.steps || (this.playing && this.ahead.length < speed / 2)) {
      const { answer, index } = last;
      const after = { scenario: answer.scenario, patches: answer.patches, generations: index };
      this.ask({ scenario, after }, last);
    }
  }

  async ask(request, last) {
    const run = this.run;
    Object.assign(this, { busy: true, wanted: false });
    try {
      const reply = await fetch(this.settings.url, {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify(request),
        signal: AbortSignal.timeout(PATIENCE_MS),
      });
      const answer = { ...(await reply.json()), scenario: request.scenario };
      this.problem = answer.error ?? answer.wait ?? "";
      if (answer.wait) await this.later(last);
      else if (answer.error) {
        this.refused = answer.scenario === this.settings.scenario;
        this.wanted ||= !last;
      } else if (run === this.run) this.take(answer, last);
    } catch {
      this.problem = "The server is not answering. Trying again…";
      await this.later(last);
    }
    this.busy = false;
    this.draw();
    this.fill();
  }

  later(last) {
    this.wanted ||= !last;
    this.draw();
    return new Promise((resume) => setTimeout(resume, RETRY_MS));
  }

  take(answer, last) {
    const first = last?.generation ?? answer.skipped;
    const frames = answer.frames.map((frame, index) => ({ ...frame, answer, index, generation: first + index }));
    if (!last) [this.shown, ...this.ahead] = frames;
    else if (frames.length > 1) this.ahead.push(...frames.slice(1));
    else if (this.ahead.length) this.ahead[this.ahead.length - 1] = frames[0];
    else this.shown = frames[0];
  }

  draw() {
    const { view, shown } = this;
    if (shown?.ended && !this.wanted && !this.busy) this.playing = false;
    write(view.querySelector("[data-order=toggle]"), this.playing ? "Pause" : "Play");
    write(view.querySelector(".note"), this.problem || shown?.ended || "");
    write(
      view.querySelector(".generation"),
      shown ? `Generation ${shown.generation.toLocaleString("en")}` : "Computing…",
    );
    const figures = [...view.querySelectorAll("[data-species]")];
    if (figures.length !== shown?.tops.length) return;
    this.palettes ??= figures.map(shadesOf);
    const { side } = shown.answer;
    const shades = bytes(shown.shades);
    figures.forEach((figure, species) => {
      const canvas = figure.querySelector("canvas");
      if (canvas.width !== side || canvas.height !== side) canvas.width = canvas.height = side;
      const image = new ImageData(side, side);
      const pixels = new Uint32Array(image.data.buffer);
      pixels.set(pixels.map((_, patch) => this.palettes[species][shades[species * side * side + patch]]));
      canvas.getContext("2d").putImageData(image, 0, 0);
      write(figure.querySelector(".top-density"), shown.tops[species] ? `${amount(shown.tops[species])} or more` : "");
      write(figure.querySelector(".total"), `${amount(shown.totals[species])} in all`);
    });
  }
}

function close(name) {
  Object.assign(players.get(name), { playing: false, closed: true });
  players.delete(name);
}

// A player outlives a rebuilt page, and ends when its lattice has left the page.
function adopt() {
  for (const mark of marks) {
    if (!mark.dataset.lattice) continue;
    if (!players.has(mark.id)) players.set(mark.id, new Player());
    players.get(mark.id).attach(mark.parentElement, mark.dataset.lattice);
  }
  for (const name of players.keys()) if (!marks.namedItem(name)) close(name);
}

new MutationObserver(adopt).observe(root, { subtree: true, childList: true, attributeFilter: ["data-lattice"] });

new MutationObserver(() => {
  for (const player of players.values()) Object.assign(player, { palettes: null }).draw();
}).observe(root, { attributeFilter: ["data-mantine-color-scheme"] });

addEventListener("click", ({ target }) => {
  const button = target.closest?.(".lattice [data-order]");
  const mark = button?.closest(".lattice").querySelector(".lattice-settings");
  players.get(mark?.id)?.order(button.dataset.order);
});

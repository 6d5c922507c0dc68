// Decides how one plot is drawn. At rest Plotly draws it. While a slider moves, what has changed is
// sketched over Plotly's drawing; before Plotly has arrived, all of it is.
import { comparable, sameAxes, steadied } from "./axes.mjs";
import { drawnFrame, estimatedFrame, rescaled } from "./frame.mjs";
import { enlargement, styled, themed, withHoverText } from "./looks.mjs";
import { motion } from "./motion.mjs";
import { announce } from "./page.mjs";
import { loadPlotly, PLOTLY_CONFIG } from "./plotly.mjs";
import { loadImages, sketch, sketchable } from "./sketch/figure.mjs";

const RESCALE_MS = 500; // the least time between two changes of a plot's axes during a drag
const REDRAW_GAP = 4; // times as long as Plotly last took, before it may hold up a drag again

const KEYED = { tabindex: "0", "aria-description": "The arrow keys move the chosen point; with Shift, further." };

const legendOf = ({ data }) => String(data.filter((trace) => trace.showlegend !== false).map(({ name }) => name));
const fillsItsAxes = ({ data, layout }) => layout.images || data.some(({ type }) => type === "heatmap");

export class Plot {
  static filter = null; // turns each trace into those to draw
  static redrawFrom = 0;

  figure = null; // the server's
  overlay = []; // shapes that stay on top of whichever figure comes next, such as a map's marker
  plotted = null; // the figure that Plotly last drew
  axes = null; // the layout whose axes are on the screen
  drawnBy = null; // how the present figure is on the screen: "plotly", "sketch", or null for not yet
  resized = false; // since Plotly drew it
  rescaledAt = 0;
  turn = 0; // counts the drawings begun, so that a late one does not cover a newer

  /** The figure as it should look now. */
  wanted() {
    const factors = enlargement(this.size);
    if (!this.styled || factors !== this.factors)
      Object.assign(this, { factors, styled: styled(this.figure, factors) });
    const data = Plot.filter ? this.styled.data.flatMap(Plot.filter) : this.styled.data;
    let layout = { ...this.styled.layout };
    if (data.length) layout.shapes = [...(layout.shapes ?? []), ...themed(this.overlay, factors)];
    if (this.steady && this.axes && !fillsItsAxes(this.styled)) layout = steadied(layout, this.axes);
    return { data, layout, source: Plot.filter ? null : this.styled };
  }

  /** Where the axes that are on the screen lie. */
  get frame() {
    if (!this.plotted) return this.axes && estimatedFrame(this.axes, ...this.size);
    const frame = drawnFrame(this.graph);
    return this.axes && !sameAxes(this.axes, this.plotted.layout) ? rescaled(frame, this.axes) : frame;
  }

  outdate() {
    this.drawnBy = null;
    this.holder?.toggleAttribute("data-unsettled", Boolean(this.figure));
    if (this.figure && this.holder) this.takeKeys(Boolean(this.figure.layout.meta?.click));
  }

  /** A plot that takes clicks also takes the focus, and the arrow keys in their place. */
  takeKeys(takes) {
    if (takes === this.holder.hasAttribute("tabindex")) return;
    this.holder.setAttribute("role", takes ? "application" : "img");
    for (const [name, value] of Object.entries(KEYED)) {
      if (takes) this.holder.setAttribute(name, value);
      else this.holder.removeAttribute(name);
    }
  }

  /** `part` is how much the canvas shows: the "shapes", all "inside" the axes, "axes" too, or "all". */
  sketch(figure, part, frame = this.frame) {
    this.drawnBy = "sketch";
    const turn = ++this.turn;
    const draw = (pictures) => {
      if (turn !== this.turn || !this.holder || !frame) return;
      sketch(this.canvas, this.size, figure, frame, { part, pictures, scales: this.axes });
      if (this.holder.dataset.drawn !== part) this.holder.dataset.drawn = part;
    };
    if (figure.layout.images && part !== "shapes") loadImages(figure.layout).then(draw);
    else draw();
  }

  drawWithPlotly(figure) {
    const { holder, graph } = this;
    const [turn, began] = [++this.turn, performance.now()];
    // Plotly writes into the layout that it is given: a zoom, for one.
    const layout = { ...structuredClone(figure.layout), width: this.size[0], height: this.size[1] };
    Object.assign(this, { plotted: figure, axes: figure.layout, drawnBy: "plotly", resized: false });
    holder.dataset.drawn = "plotly"; // first, since Plotly measures what it draws
    const drawing = Plotly.react(graph, figure.data.map(withHoverText), layout, PLOTLY_CONFIG);
    graph.removeAllListeners("plotly_relayout");
    graph.on("plotly_relayout", (ranges) => {
      this.axes = null; // a zoom is not held: it would hide the next curves
      announce("zoom", { plot: this, ranges });
    });
    drawing.then(() => turn === this.turn && this.drawnBy && holder.removeAttribute("data-unsettled"));
    Plot.redrawFrom = performance.now() + REDRAW_GAP * (performance.now() - began);
  }

  /** The part of the figure to sketch over Plotly's drawing, or null if a sketch would not be true. */
  sketchedPart(figure) {
    if (!motion.steady || !this.plotted || this.resized) return null;
    if (figure.source && figure.source === this.plotted.source) return "shapes";
    if (!this.axes || !sketchable(figure) || !comparable(figure.layout, this.plotted.layout)) return null;
    if (!sameAxes(figure.layout, this.axes) && performance.now() - this.rescaledAt > RESCALE_MS) {
      Object.assign(this, { axes: figure.layout, rescaledAt: performance.now() });
    }
    return sameAxes(this.axes, this.plotted.layout) ? "inside" : "axes";
  }

  /** Whether it is Plotly's turn. Under a pointer that only rests, it takes over if it has more to show. */
  needsPlotly(figure, part) {
    if (motion.moving || (motion.steady && motion.awaited)) return !part && performance.now() > Plot.redrawFrom;
    if (!motion.gripped || !part) return true;
    return part !== "shapes" && (legendOf(figure) !== legendOf(this.plotted) || !sameAxes(figure.layout, this.axes));
  }

  /** Brings the screen up to date. Returns whether Plotly was needed, which draws only if `mayRedraw`. */
  update(mayRedraw) {
    if (!this.figure || !this.size?.[0] || this.drawnBy === "plotly" || (motion.moving && !this.inView)) return false;
    if (this.drawnBy && motion.moving) return false;
    const figure = this.wanted();
    const part = this.sketchedPart(figure);
    const early = !this.plotted && motion.moving && this.frame; // a drag that began before Plotly came
    const redraw = Boolean(window.Plotly) && !early && this.needsPlotly(figure, part);
    if (redraw && mayRedraw) this.drawWithPlotly(figure);
    else if (!this.drawnBy && part) this.sketch(figure, part);
    else if (!this.drawnBy && !this.plotted) {
      this.axes = figure.layout;
      this.sketch(figure, "all");
      setTimeout(loadPlotly);
    }
    return redraw;
  }
}

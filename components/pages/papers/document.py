"""A figure and its claims as one HTML file, which needs no server and no network."""

from html import escape

import orjson
from plotly.offline import get_plotlyjs

from parasitoid_lab.components.display.theme import resolved, stylesheet
from parasitoid_lab.components.figures.panels import panel_rows
from parasitoid_lab.components.figures.published import published_figure
from parasitoid_lab.components.pages.papers.verdicts import kind_of
from parasitoid_lab.models.papers.catalogue import paper_of
from parasitoid_lab.models.papers.figure import Computed
from parasitoid_lab.models.papers.panels import Effort

_STYLE = """
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem; color: var(--ink); font: 0.95rem/1.5 var(--font); }
h1 { margin: 0.2rem 0; } h2 { font-size: 1.1rem; } li { margin: 0.5rem 0; break-inside: avoid; }
.source, small { color: var(--muted); } small { display: block; font-size: 0.85rem; }
.holds b { color: var(--good); } .fails b { color: var(--bad); } .depends b { color: var(--warn); }
"""
# A map of classes holds each class's words once, and hovering needs them in every cell.
_SCRIPT = """
for (const trace of figure.data.filter((each) => each.meta?.words)) {
  const [rows, columns] = trace.z.shape.split(",").map(Number);
  const words = [...atob(trace.z.bdata)].map((cell) => trace.meta.words[cell.charCodeAt(0)]);
  trace.text = Array.from({ length: rows }, (_, row) => words.slice(row * columns, (row + 1) * columns));
}
Plotly.newPlot("figure", figure.data, figure.layout, { responsive: true, displayModeBar: false, showSendToCloud: false });
"""


def document(computed: Computed, effort: Effort) -> str:
    figure, paper = computed.figure, paper_of(computed.figure)
    drawn = resolved(published_figure(computed.shown, computed.results, figure.columns))
    data = orjson.dumps(drawn).decode().replace("<", "\\u003c")
    rows = panel_rows(len(computed.shown), figure.columns)[0]
    runs = (
        f"<p>{escape(' '.join(figure.about_runs(effort)))} Seed {effort.seed}.</p>"
        if figure.runs
        else ""
    )
    claims = "".join(
        f'<li class="{kind_of(finding.kind)}">{escape(claim.statement)}'
        f"<small><b>{escape(finding.verdict)}.</b> {escape(finding.evidence)}</small></li>"
        for claim, finding in computed.findings()
    )
    choices = "".join(f"<li>{escape(choice)}</li>" for choice in figure.choices)
    name = escape(f"{paper.short}, {figure.number}")
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{name}</title><link rel="icon" href="data:,"><style>{stylesheet()}{_STYLE}</style></head><body>
<p class="source">{name}, recomputed by Parasitoid Lab</p>
<h1>{escape(figure.title)}</h1><p>{escape(figure.explanation)}</p>{runs}
<div id="figure" style="height: {max(440, 80 + 230 * rows)}px"></div>
<h2>What the authors claim</h2><ol>{claims}</ol>
<h2>What we chose or assumed</h2><ul>{choices}</ul>
<p class="source">Source: {escape(paper.citation)}</p>
<script>{get_plotlyjs()}</script>
<script>const figure = {data};{_SCRIPT}</script>
</body></html>
"""

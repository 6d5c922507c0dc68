"""A figure and its claims as one HTML file, which needs no server and no network."""

import orjson
from plotly.offline import get_plotlyjs

from parasitoid_lab.components.display.theme import resolved
from parasitoid_lab.components.display.widgets import el
from parasitoid_lab.components.documents.document import script, script_data, standalone
from parasitoid_lab.components.figures.panels import panel_rows
from parasitoid_lab.components.figures.published import published_figure
from parasitoid_lab.components.pages.papers.verdicts import kind_of
from parasitoid_lab.models.papers.catalogue import paper_of
from parasitoid_lab.models.papers.figure import Computed
from parasitoid_lab.models.papers.panels import Effort

# A map of classes holds each class's words once, and hovering needs them in every cell.
_SCRIPT = """
const figure = JSON.parse(document.getElementById("figure-data").text);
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
    rows = panel_rows(len(computed.shown), figure.columns)[0]
    claims = [
        el(
            "li",
            claim.statement,
            el("small", el("b", f"{finding.verdict}."), f" {finding.evidence}"),
            cls=kind_of(finding.kind),
        )
        for claim, finding in computed.findings()
    ]
    name = f"{paper.short}, {figure.number}"
    data = script_data("figure-data", orjson.dumps(drawn).decode())
    return standalone(
        name,
        el("p", f"{name}, recomputed by Parasitoid Lab", cls="source"),
        el("h1", figure.title),
        el("p", figure.explanation),
        el("p", " ".join(figure.about_runs(effort)), f" Seed {effort.seed}.")
        if figure.runs
        else None,
        el("div", id="figure", style={"height": f"{max(440, 80 + 230 * rows)}px"}),
        el("h2", "What the authors claim"),
        el("ol", *claims),
        el("h2", "What we chose or assumed"),
        el("ul", *(el("li", choice) for choice in figure.choices)),
        el("p", f"Source: {paper.citation}", cls="source"),
        styles=["components/pages/papers/document.css"],
        scripts=[data, script(get_plotlyjs()), script(_SCRIPT)],
    )

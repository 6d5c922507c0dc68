"""The report: one HTML file with no script, that asks for nothing from outside."""

from datetime import date
from typing import Any

from parasitoid_lab import __version__
from parasitoid_lab.components.display.species import scientific_names
from parasitoid_lab.components.display.widgets import Element, el, hint, species_tag, table
from parasitoid_lab.components.documents.document import standalone
from parasitoid_lab.components.documents.markup import markup
from parasitoid_lab.components.documents.svg import svg
from parasitoid_lab.components.figures import biocontrol as figures
from parasitoid_lab.components.figures.base import Figure
from parasitoid_lab.components.framework.decision import PLAN
from parasitoid_lab.components.pages.biocontrol import readouts, season
from parasitoid_lab.models.biocontrol.answers import Answers
from parasitoid_lab.models.biocontrol.assessment import Assessment
from parasitoid_lab.models.biocontrol.case import Case
from parasitoid_lab.models.biocontrol.chances import Chances
from parasitoid_lab.models.biocontrol.site import UNITS
from parasitoid_lab.models.wording.biocontrol import advice, caveats
from parasitoid_lab.models.wording.biocontrol import season as plans
from parasitoid_lab.models.wording.biocontrol.terms import as_given, duration, name_of, site_words

_LONGEST_PRINTED = 600  # characters of an address. Nobody would copy more from paper
_METHOD = (
    "The populations are stepped a generation at a time, in a model of the kind that Lane, "
    "St. Mary and Getz (2006) use for two parasitoids on one host. Absolute suppression is the "
    "pest's mean after the release over its mean with no enemy; additional suppression is the same "
    "over its mean with the resident alone."
)


def _part(title: str, *body: Any, figure: Figure | None = None) -> Element:
    drawn = svg(figure, title) if figure else None
    return el("section", el("h3", title), drawn, *body)


def _chapter(title: str, *rows: list[Element]) -> Element:
    """Rows of parts side by side. The title stays on the page with the first."""
    first, *rest = (el("div", *parts, cls="pair") for parts in rows)
    return el("div", el("div", el("h2", title), first, cls="unbroken"), *rest)


def _opening(found: Assessment) -> list[Any]:
    case, answers, chances = found.case, found.answers, found.chances
    said = readouts.headlines(case, answers)
    said["release"] = readouts.statement(advice.smallest_release(case, found.details))
    meters = readouts.headline_chances(case, chances) if chances else {}
    cards = [
        el(
            "section",
            el("h3", question),
            el("div", *said[name], cls="said"),
            el("div", *meters[name], cls="chance") if meters else None,
            cls="answer",
        )
        for name, question in readouts.QUESTIONS.items()
    ]
    assumed = caveats.threshold_note(case)
    return [
        el(
            "div",
            *readouts.verdict(case, answers),
            readouts.outlook(case, answers, chances) if chances else None,
            hint(assumed) if assumed else None,
            *readouts.warnings(case, answers),
            cls="decision",
        ),
        el("div", *cards, cls="answers"),
    ]


def _findings(found: Assessment) -> list[Element]:
    case, answers, details = found.case, found.answers, found.details
    levels = figures.levels_figure(case, answers)
    return [
        _chapter(
            "What the release does",
            [
                _part("The pest in the long run", figure=levels),
                _part(
                    "The pest after the release",
                    figure=figures.pest_figure(case, answers, found.course),
                ),
            ],
            [readouts.suppression(case, answers)],
            [
                _part(
                    "What repeated releases achieve",
                    *readouts.release_notes(case, details),
                    figure=figures.release_figure(case, details),
                ),
                _part(
                    "The wasps after the release",
                    hint(advice.founding(case, details)),
                    figure=figures.wasps_figure(case, found.course),
                ),
            ],
        ),
        _chapter(
            "What would change it",
            [
                _part(
                    "Which traits matter most",
                    *readouts.traits(case, details),
                    figure=figures.traits_figure(case, details),
                ),
                _part("Attacking first or second", *readouts.orders(case, details)),
            ],
        ),
    ]


def _season(found: Assessment) -> list[Element]:
    if not (plan := found.season):
        return []
    settings = [
        [PLAN[name].label, value] for name, value in plans.settings(found.case, plan.plan).items()
    ]
    drawn = _part(
        "The pest through the season",
        table("The plan", ["Setting", "Value"], settings),
        figure=figures.season_figure(found.case, plan),
    )
    return [
        _chapter(
            season.TITLE, [_part("The four options", *season.findings(found.case, plan)), drawn]
        )
    ]


def _uncertainty(case: Case, answers: Answers, chances: Chances) -> Element:
    return _chapter(
        "Allowing for uncertainty",
        [
            _part(
                "The chance of control, by release",
                *readouts.release_chances(case, chances),
                figure=figures.chance_figure(case, chances),
            ),
            _part("Order of attack and traits", *readouts.lever_chances(case, answers, chances)),
        ],
        [_part("The pest's level", *readouts.level_chances(case, chances))],
        [el("p", advice.sampling(case, chances))],
    )


def _basis(found: Assessment, link: str) -> Element:
    case = found.case
    goal = [
        ["Time allowed", duration(case, case.within)],
        ["Unit of area", UNITS.get(case.site.unit or "", "not given")],
        ["Size of the site", site_words(case) if case.site.area else "not given"],
        ["Days in a generation", as_given(case.site.days) if case.site.days else "not given"],
        ["Seed of the draws", str(case.seed) if found.chances else "nothing is drawn"],
        ["Parasitoid Lab version", __version__],
    ]
    reopen = "The link reopens these answers, wherever that dashboard is running."
    shown = link if len(link) <= _LONGEST_PRINTED else "Reopen these answers"
    return _chapter(
        "What this rests on",
        [_part("Inputs", readouts.inputs(case))],
        [
            *(_part("From the trials", each) for each in readouts.fits(case)),
            _part("Settings", table("Settings", ["Setting", "Value"], goal)),
        ],
        [_part("Assumptions", readouts.bullets(caveats.assumptions(case, found.answers)))],
        [
            _part("Limits of the model", readouts.bullets(caveats.LIMITS)),
            _part("Method", el("p", _METHOD)),
        ],
        [_part("Reopen this assessment", hint(reopen), el("a", shown, href=link, cls="address"))],
    )


def report_html(found: Assessment, link: str) -> str:
    """The whole assessment. `link` is the address that reopens it."""
    case, names = found.case, found.case.scenario.names
    title = f"Releasing {name_of(case, 'candidate')} against {name_of(case, 'pest')}"
    cast = [el("span", f"{role} ", species_tag(b, names[b])) for role, b in case.blocks.items()]
    header = el(
        "header",
        el(
            "p",
            f"Parasitoid Lab · Biocontrol assessment · {date.today().isoformat()}",
            cls="kicker",
        ),
        el("h1", title),
        el("p", *cast, cls="cast"),
    )
    odds = [_uncertainty(case, found.answers, found.chances)] if found.chances else []
    body = el(
        "main",
        header,
        *_opening(found),
        *_findings(found),
        *_season(found),
        *odds,
        _basis(found, link),
    )
    styles = ["components/pages/biocontrol/report.css"]
    return standalone(title, markup(body, scientific_names(case.scenario)), styles=styles)

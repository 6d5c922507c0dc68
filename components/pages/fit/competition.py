"""The results of two species in one arena."""

import math
from functools import partial

from parasitoid_lab.components.display.widgets import Element, card, el, hint, table
from parasitoid_lab.components.display.words import amount
from parasitoid_lab.components.figures import fit_competition as figures
from parasitoid_lab.components.pages.fit import parts
from parasitoid_lab.components.pages.fit.fitting import Fitted
from parasitoid_lab.models.fitting.competition import TABLES, Competition
from parasitoid_lab.models.fitting.effects import Effects
from parasitoid_lab.models.fitting.inference import SIGNIFICANT
from parasitoid_lab.models.wording.comparisons import p_clause, p_value

_PARAMETERS = {
    "a_first": ("Search, first species", "a₁", "Per trial, for each host there."),
    "m": ("Its interference", "m", "Among its own females."),
    "c_m": ("Relief by the rival", "cₘ", "For each rival female."),
    "a_second": ("Search, second species", "a₂", "Per trial."),
    "t_h": ("Its handling time", "tₕ", "As a share of the trial."),
}
_FORMS = {
    "full": "Full model",
    "no_relief": "The rival does not relieve interference",
    "no_handling": "The rival has no handling time",
    "no_relief_or_handling": "Neither relief nor handling time",
    "no_interference": "No interference",
    "no_interference_or_handling": "Neither interference nor handling time",
}
_FACTORS = {"h": "Hosts", "p": "First species' females", "rival": "Rival present"}
_plot = partial(parts.plot, height=290)


def _finding(result: Competition) -> str:
    alone, rivalled = result.interference["alone"], result.interference["with_rival"]
    best = f"Best supported: {_FORMS[result.ranked[0][0].name].lower()}."
    reproduction = result.tables.get("reproduction")
    change = reproduction.terms.get("p:rival") if reproduction else None
    if change is None or math.isnan(alone.value + rivalled.value):
        return f"Interference cannot be compared with and without the rival here. {best}"
    verb = "lowers" if rivalled.value < alone.value else "raises"
    values = [f"{m.value:.2f} ± {m.error:.2f}" for m in (alone, rivalled)]
    if change.p < SIGNIFICANT:
        return (
            f"The rival {verb} interference among the first species' females from {values[0]} "
            f"to {values[1]} (± standard error; {p_clause(change.p)}). {best}"
        )
    return (
        f"The rival does not clearly change interference among the first species' females: "
        f"{values[0]} alone, {values[1]} with it (± standard error; {p_clause(change.p)}). {best}"
    )


def _effects(key: str, found: Effects) -> Element:
    rows = [
        [
            " × ".join(_FACTORS[factor] for factor in name.split(":")),
            f"{term.coefficient:+.2f}".replace("-", "−"),
            f"{term.statistic:,.1f}",
            el("strong" if term.p_adjusted < SIGNIFICANT else "span", p_value(term.p)),
            *[p_value(term.p_adjusted)] * found.logistic,
        ]
        for name, term in found.terms.items()
    ]
    head = ["Term", "Effect", *(("χ²", "p", "Adjusted p") if found.logistic else ("F", "p"))]
    if found.logistic:
        about = f"Logistic model of {found.rows:,} trials; dispersion {amount(found.quality, 2)}."
    else:
        about = f"Linear model of log offspring per female and day; R² = {found.quality:.3f}."
    if found.three_way:
        about += f" The three-way term is left out ({p_clause(found.three_way.p)})."
    return card(TABLES[key], table(TABLES[key], head, rows), hint(about), cls="effects")


def _forms(result: Competition) -> Element:
    rows = [
        [_FORMS[form.name], parts.share(weight), f"{delta:,.1f}", amount(form.sse, 4)]
        for form, delta, weight in result.ranked
    ]
    return card(
        "Forms of the model, best first",
        table("Forms of the model", ["Form", "Support", "Δ AICc", "Squared error"], rows),
        hint(
            "The estimates and curves are those of the fullest form that the design can identify."
        ),
    )


def show(fitted: Fitted) -> parts.Shown:
    result: Competition = fitted.result
    numbers = parts.tiles_of(result.estimates, _PARAMETERS)
    lines = "Lines: the model, at each number of the first species' females (♀). After Zhang et al., Fig. 4."
    responses = []
    for wasp in ("first", "second"):
        title, figure = (
            f"Response to hosts, {wasp} species",
            figures.population_response(result, wasp),
        )
        responses.append(_plot(f"response-{wasp}", title, figure, lines))
    detail = [
        el("h2", "Reproduction, sex ratio and parasitism", cls="section"),
        hint(
            "After Zhang et al. (2021), Figs. 1 to 3 and Tables 1 to 3. Points are trials, nudged "
            "sideways. Lines, with 95% bands, hold the other density at its geometric mean. "
            "Densities are logged and centred, and adjusted p values allow for overdispersion."
        ),
        parts.side_by_side(
            _plot(
                "reproduction-females",
                "Reproduction by crowding",
                figures.reproduction(result, "p"),
            ),
            _plot("reproduction-hosts", "Reproduction by hosts", figures.reproduction(result, "h")),
            _plot("sex-ratio", "Sex ratio, first species", figures.sex_ratio(result)),
            *(
                _plot(
                    f"parasitism-{by}", f"Parasitism, {by} species", figures.parasitism(result, by)
                )
                for by in ("first", "second", "both")
            ),
            narrow=True,
        ),
        parts.side_by_side(*(_effects(key, found) for key, found in result.tables.items())),
    ]
    top = parts.headline(fitted, _finding(result), numbers, result.warnings)
    return parts.Shown([top, parts.side_by_side(*responses), _forms(result)], detail)

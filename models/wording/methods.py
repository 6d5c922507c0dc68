"""A methods paragraph for what was actually done to a table, with the works that it cites."""

from collections.abc import Iterator, Sequence

from parasitoid_lab import __version__
from parasitoid_lab.models.errors import quoted
from parasitoid_lab.models.fitting.life_table import RESAMPLES
from parasitoid_lab.models.fitting.response import MODELS, Model
from parasitoid_lab.models.fitting.study import Report
from parasitoid_lab.models.formatting import figure, listed
from parasitoid_lab.models.wording.comparisons import summary, warnings

_REFERENCES = {
    "Arditi and Akçakaya 1990": "Arditi, R. and Akçakaya, H. R. (1990). Underestimation of mutual interference of predators. Oecologia 83: 358–361.",
    "Beddington 1975": "Beddington, J. R. (1975). Mutual interference between parasites or predators and its effect on searching efficiency. Journal of Animal Ecology 44: 331–340.",
    "Birch 1948": "Birch, L. C. (1948). The intrinsic rate of natural increase of an insect population. Journal of Animal Ecology 17: 15–26.",
    "Burnham and Anderson 2002": "Burnham, K. P. and Anderson, D. R. (2002). Model Selection and Multimodel Inference, 2nd edition. Springer.",
    "DeAngelis et al. 1975": "DeAngelis, D. L., Goldstein, R. A. and O'Neill, R. V. (1975). A model for trophic interaction. Ecology 56: 881–892.",
    "Hassell and Varley 1969": "Hassell, M. P. and Varley, G. C. (1969). New inductive population model for insect parasites and its bearing on biological control. Nature 223: 1133–1137.",
    "Holling 1959": "Holling, C. S. (1959). Some characteristics of simple types of predation and parasitism. The Canadian Entomologist 91: 385–398.",
    "Juliano 2001": "Juliano, S. A. (2001). Nonlinear curve fitting: predation and functional response curves. In Scheiner, S. M. and Gurevitch, J. (eds), Design and Analysis of Ecological Experiments, 2nd edition, 178–196. Oxford University Press.",
    "MacKinnon and White 1985": "MacKinnon, J. G. and White, H. (1985). Some heteroskedasticity-consistent covariance matrix estimators with improved finite sample properties. Journal of Econometrics 29: 305–325.",
    "Meyer et al. 1986": "Meyer, J. S., Ingersoll, C. G., McDonald, L. L. and Boyce, M. S. (1986). Estimating uncertainty in population growth rates: jackknife vs. bootstrap techniques. Ecology 67: 1156–1166.",
    "Real 1977": "Real, L. A. (1977). The kinetics of functional response. The American Naturalist 111: 289–300.",
    "Rogers 1972": "Rogers, D. (1972). Random search and insect population models. Journal of Animal Ecology 41: 369–383.",
    "Welch 1951": "Welch, B. L. (1951). On the comparison of several mean values: an alternative approach. Biometrika 38: 330–336.",
    "Wilson 1927": "Wilson, E. B. (1927). Probable inference, the law of succession, and statistical inference. Journal of the American Statistical Association 22: 209–212.",
}
_MODELS = {
    "type1": "type I (A = a, h = 0)",
    "type2": "type II (A = a; Holling 1959)",
    "type3": "type III (A = aH)",
    "hassell_varley": "Hassell-Varley interference (A = aP^−m, h = 0; Hassell and Varley 1969)",
    "arditi_akcakaya": "type II with interference (A = aP^−m; Arditi and Akçakaya 1990)",
    "flexible": "a free exponent (A = aH^q; Real 1977)",
    "beddington": "time wasting (A = a/(1 + w(P − 1)); Beddington 1975; DeAngelis et al. 1975)",
}
_SUPPLIED = {
    "development": "A development time of {:g} was added to every age.",
    "immature_survival": "Survival to the first record was taken as {:g}.",
    "daughter_share": "The share of daughters among the offspring was taken as {:g}.",
}
_ADJUSTED = "Intervals and p values for pairs of groups were adjusted by Bonferroni's method."


def _document(report: Report, sentences: Iterator[str], caption: str) -> str:
    paragraph = " ".join([*sentences, f"The analysis used Parasitoid Lab {__version__}."])
    own = (
        f"{quoted(label)}: " * bool(label) + warning
        for label, result in report.results.items()
        for warning in result.warnings
    )
    parts = {
        "Methods": [paragraph],
        "Result": [summary(report.comparison)] if report.comparison else [],
        "Figure": [caption],
        "References": [full for short, full in _REFERENCES.items() if short in paragraph],
        "To check before you submit": [
            *report.warnings,
            *(warnings(report.comparison) if report.comparison else ()),
            *own,
        ],
    }
    return "\n\n".join("\n".join([title, *lines]) for title, lines in parts.items() if lines) + "\n"


def _span(report: Report, key: str) -> str:
    low, high = (figure(float(end(report.selection[key]))) for end in (min, max))
    return low if low == high else f"{low} to {high}"


def _left_out(report: Report) -> Iterator[str]:
    if report.where:
        yield f"Only rows with {listed(each.replace('!=', ' ≠ ') for each in report.where)} were used."
    if count := len(report.selection.dropped):
        controls = " or served only as controls" * ("background" in report.selection.values)
        yield f"Of the table's rows, {count:,} {'was' if count == 1 else 'were'} left out{controls}."


def _trials(report: Report) -> str:
    means = ", given as means with their errors" * ("mean" in report.selection.values)
    groups = f" in {len(report.results)} groups" * (len(report.results) > 1)
    count = sum(
        len(each) for label, each in report.selection.groups().items() if label in report.results
    )
    offered = f"with {_span(report, 'hosts')} hosts offered in each"
    return " ".join(
        [f"We analysed {count:,} trials{groups}{means}, {offered}.", *_left_out(report)]
    )


def _response(report: Report, models: Sequence[Model]) -> Iterator[str]:
    rankings = list(report.results.values())
    equation = (
        "random predator equation, N = H(1 − exp(−A(PT − hN)))"
        if rankings[0].depletion
        else "random parasite equation, N = H(1 − exp(−APT/(1 + AhH)))"
    )
    yield _trials(report)
    yield (
        f"The number attacked, N, of H hosts offered to P females for a time T was taken as binomial, "
        f"with its mean from the {equation} (Rogers 1972), where h is the handling time and A depends on the searching efficiency a."
    )
    yield (
        f"P was {_span(report, 'parasitoids')} and T was {_span(report, 'time')}; "
        "a is in arenas per unit of T, and h in that unit."
    )
    if "background" in report.selection.values:
        yield "Deaths with no enemy were estimated from the controls, and treated as an independent risk."
    fitted = (_MODELS[m.name] for m in MODELS if any(each.named(m.name) for each in rankings))
    criteria = dict.fromkeys(
        {"aicc": "AICc", "qaicc": "quasi-AICc where overdispersed"}[each.criterion]
        for each in rankings
    )
    yield f"By maximum likelihood we fitted {listed(fitted)}, and ranked them by {' or '.join(criteria)} (Burnham and Anderson 2002)."
    if any(each.shape for each in rankings):
        yield "The shape of the response was tested by logistic regression of the share attacked on H and H² (Juliano 2001)."
    yield (
        f"Estimates are given for the model {listed(dict.fromkeys(f'“{m.title}”' for m in models))}. The 95% intervals are from the "
        "profile likelihood, widened for overdispersion by a sandwich estimate of each parameter's variance (HC3; MacKinnon and White 1985)."
    )
    if report.comparison:
        yield (
            "Groups were compared by likelihood ratio, with each group's deviance scaled by its own "
            "overdispersion and with approximate degrees of freedom (Welch 1951)."
        )
        yield from [_ADJUSTED] * (len(report.comparison.fits) > 2)


def response(report: Report, models: Sequence[Model], caption: str) -> str:
    return _document(
        report, _response(report, models), f"Hosts attacked against hosts offered. {caption}"
    )


def _assay(report: Report) -> Iterator[str]:
    units = "blocks" if any(each.blocked for each in report.results.values()) else "trials"
    yield _trials(report)
    yield (
        f"Parasitism is the share of all hosts that were attacked. Its variance was estimated from the scatter between {units}, "
        "and 95% score intervals (Wilson 1927) were computed for the corresponding effective number of hosts."
    )
    if report.comparison:
        yield f"Differences were tested by t tests with the same variances{', paired by block where groups shared blocks' * (units == 'blocks')}."
        yield from [_ADJUSTED] * (len(report.results) > 2)


def assay(report: Report) -> str:
    caption = "Parasitism in each group, with its 95% interval. Small points are single trials."
    return _document(report, _assay(report), caption)


def _life_table(report: Report) -> Iterator[str]:
    yield (
        "From survival l and daughters m at each age x, we computed the net reproductive rate R₀ = Σlm, the intrinsic "
        "rate of increase r as the root of Σlm·exp(−rx) = 1, and the generation time ln(R₀)/r (Birch 1948)."
    )
    yield from _left_out(report)
    yield from (
        said.format(report.settings[key])
        for key, said in _SUPPLIED.items()
        if key in report.settings
    )
    if count := sum(each.individuals or 0 for each in report.results.values()):
        yield (
            f"The 95% intervals are percentiles of {RESAMPLES:,} bootstrap resamples of individuals "
            f"({count:,} in all; Meyer et al. 1986), widened for the size of the cohort."
        )


def life_table(report: Report) -> str:
    return _document(
        report, _life_table(report), "Survival (l) and net maternity (lm) against age."
    )

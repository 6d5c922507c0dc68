"""The papers, and their figures by name."""

from parasitoid_lab.models.errors import InputError, quoted
from parasitoid_lab.models.papers import (
    lane_aggregation,
    lane_basics,
    lane_suppression,
    lecture,
    murdoch,
    okuyama,
    van_velzen_runs,
    van_velzen_stability,
    zhang,
    zhang_dishes,
)
from parasitoid_lab.models.papers.figure import Paper, PaperFigure
from parasitoid_lab.models.scenarios.paths import did_you_mean

PAPERS = (
    Paper(
        "van Velzen and Etienne 2015",
        "van Velzen, E. and Etienne, R. S. (2015). The role of within-host competition in "
        "coexistence in multiparasitoid-host systems. Chapter 4 of van Velzen, Specialization, "
        "evolution and coexistence in a community context. University of Groningen.",
        "Two wasps inside one host",
        "N. giraulti lays fewer eggs than N. vitripennis and shares its nests, yet persists. "
        "Can competition between larvae explain it?",
        (van_velzen_stability.FIGURE, *van_velzen_runs.FIGURES),
    ),
    Paper(
        "Lane, St. Mary and Getz 2006",
        "Lane, S. D., St. Mary, C. M. and Getz, W. M. (2006). Coexistence of attack-limited "
        "parasitoids sequentially exploiting the same resource and its implications for biological "
        "control. Annales Zoologici Fennici 43: 17–34.",
        "One enemy or two?",
        "A wasp that always loses a shared host should be driven out. Often it is not, and the "
        "pest is the worse for it.",
        (*lane_basics.FIGURES, *lane_aggregation.FIGURES, lane_suppression.FIGURE),
    ),
    Paper(
        "Okuyama 2017",
        "Okuyama, T. (2017). Egg limitation and individual variation in parasitization risk among "
        "hosts in host-parasitoid dynamics. Ecology and Evolution. doi:10.1002/ece3.2916.",
        "Running out of eggs",
        "Egg limits are known to unsettle host and parasitoid. Once individuals differ, they can "
        "do the opposite.",
        okuyama.FIGURES,
    ),
    Paper(
        "Zhang et al. 2021",
        "Zhang, Y. Z., Jin, Z., Miksanek, J. R. and Tuda, M. (2021). Impact of a nonnative "
        "parasitoid species on intraspecific interference and offspring sex ratio. "
        "doi:10.1038/s41598-021-02713-1.",
        "A native wasp and a newcomer",
        "On bean beetles in the laboratory, an introduced wasp changes how the native's females "
        "get in each other's way.",
        (*zhang_dishes.FIGURES, zhang.FIGURE),
    ),
    Paper(
        "Lecture notes",
        "Host-parasitoid interactions: lecture notes (unsigned and undated), after "
        "Nicholson and Bailey (1935).",
        "Where it all starts",
        "The simplest model of a host and its parasitoid destroys itself. What keeps real ones going?",
        (murdoch.FIGURE, *lecture.FIGURES),
    ),
)
FIGURES = {figure.name: figure for paper in PAPERS for figure in paper.figures}


def figure_named(name: str) -> PaperFigure:
    if name not in FIGURES:
        hint = did_you_mean(name, FIGURES) or " `parasitoid-lab figure` lists them."
        raise InputError(f"There is no figure {quoted(name)}.{hint}", "figure")
    return FIGURES[name]


def paper_of(figure: PaperFigure) -> Paper:
    return next(paper for paper in PAPERS if figure in paper.figures)

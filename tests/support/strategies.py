"""Hypothesis strategies over the valid ranges, far beyond the sliders."""

from hypothesis import strategies as st

from parasitoid_lab.models.scenarios.scenario import parse_scenario
from support.population import RULES


def powers(low, high):
    return st.floats(low, high).map(lambda power: 10.0**power)


densities = st.just(0.0) | powers(-20, 12)
_shares = st.floats(0, 0.999)
_parasitoids = st.fixed_dictionaries(
    {"search": powers(-8, 3), "offspring": powers(-3, 3), "start": densities},
    optional={
        "aggregation": powers(-2.5, 6),
        "egg_limit": powers(-2, 6),
        "host_exponent": st.floats(0, 3),
        "interference": st.floats(0, 3),
        "interference_relief": powers(-4, 2),
        "self_limitation": powers(-8, 2),
        "release": powers(-8, 6),
    },
)
_hosts = st.fixed_dictionaries(
    {"growth": powers(-0.5, 3), "start": densities},
    optional={"crowding": powers(-9, 2), "refuge": _shares, "adult_survival": _shares},
)


@st.composite
def scenarios(draw):
    data = draw(
        st.fixed_dictionaries(
            {"host": _hosts, "first": _parasitoids, "shared_host": st.sampled_from(RULES)},
            optional={"second": _parasitoids, "extinct_below": st.just(0.0) | powers(-12, 1)},
        )
    )
    clumping = [data.get(name, {}).get("aggregation") for name in ("first", "second")]
    if all(clumping):
        data["correlation"] = draw(st.floats(-min(1.0, *clumping), 1.0))
    return parse_scenario(data)

"""The present scenario, which a fit goes into, and the records of what earlier fits put there."""

from parasitoid_lab.components.framework import decision
from parasitoid_lab.components.framework.state import CANDIDATE, State
from parasitoid_lab.components.pages.fit import source
from parasitoid_lab.components.pages.fit.options import GROUP
from parasitoid_lab.models.biocontrol.basis import Record
from parasitoid_lab.models.fitting.transfer import System


def system(state: State) -> System:
    """With the records and the uncertainty of those values that are still as they were fitted."""
    records, uncertainty = decision.still_fitted(state)
    return System(decision.host_and_wasps(state), uncertainty, state[CANDIDATE], records=records)


def is_from_a_fit(state: State) -> bool:
    return state.preset is None and state.scenario.is_plain and any(decision.still_fitted(state))


def name_of(state: State, place: str) -> str | None:
    """That of the wasp in the block `first` or `second`, if there is one."""
    return decision.host_and_wasps(state).names.get(place)


def record_of_rows(state: State) -> Record | None:
    """That of the rows on show, if their estimates are in the scenario already."""
    name = source.identity(state, state[GROUP]) if source.origin(state) else None
    return next((each for each in system(state).records if each.source == name), None)


def record_of_wasp(state: State, place: str) -> Record | None:
    """That of the trials which gave the wasp in the block `first` or `second`."""
    path = f"{place}.search"
    return next((each for each in system(state).records if path in each.measured), None)

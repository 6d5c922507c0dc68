"""An assessment as the JSON that `biocontrol` prints.

Programs rely on these keys, so each is written out here and none is taken from a field's name.
"""

import math
from typing import Any

from parasitoid_lab import __version__
from parasitoid_lab.models.biocontrol.answers import Answers, Level
from parasitoid_lab.models.biocontrol.assessment import Assessment
from parasitoid_lab.models.biocontrol.assumed import inputs, source
from parasitoid_lab.models.biocontrol.case import Case
from parasitoid_lab.models.biocontrol.chances import Chances
from parasitoid_lab.models.biocontrol.details import Details, Smallest
from parasitoid_lab.models.biocontrol.plan import Plan
from parasitoid_lab.models.biocontrol.season import Season
from parasitoid_lab.models.wording.biocontrol import advice, caveats, verdicts
from parasitoid_lab.models.wording.biocontrol import season as plans

Json = dict[str, Any]


def _finite(value: Any) -> Any:
    """JSON holds no infinity: it becomes the word, and an unknown number null."""
    if isinstance(value, dict):
        return {str(key): _finite(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(inner) for inner in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "infinite"
    return value


def _level(level: Level) -> Json:
    return {
        "dynamics": level.dynamics,
        "cause": level.cause,
        "mean": level.mean,
        "peak": level.peak,
        "controlled": level.controlled,
        "resident": level.resident,
        "candidate": level.candidate,
        "crashed": level.crashed,
    }


def _answers(answers: Answers) -> Json:
    crash = answers.crash and {
        "generation": answers.crash.generation,
        "most_females": answers.crash.most_females,
        "fewest_pests": answers.crash.fewest_pests,
    }
    doubts = [
        {
            "path": doubt.path,
            "value": doubt.value,
            "establishes": doubt.establishes,
            "controls": doubt.controls,
            "displaces": doubt.displaces,
        }
        for doubt in answers.doubts
    ]
    return {
        "establishes": answers.establishes,
        "invasion_rate": answers.invasion_rate,
        "resident_lasts_alone": answers.resident_lasts_alone,
        "resident_persists": answers.resident_persists,
        "displaces": answers.displaces,
        "levels": {enemies: _level(level) for enemies, level in answers.levels.items()},
        "unaided": _level(answers.unaided),
        "absolute_suppression": answers.absolute_suppression,
        "additional_suppression": answers.additional_suppression,
        "helps": answers.helps,
        "harms": answers.harms,
        "worse_than_one": answers.worse_than_one,
        "generations": answers.generations,
        "timings_established": answers.timings_established,
        "other_states": answers.other_states,
        "bottleneck": answers.bottleneck,
        "waits": answers.waits,
        "crash": crash,
        "doubts": doubts,
    }


def _smallest(release: Smallest) -> Json:
    return {
        "females": release.females,
        "least_tried": release.least_tried,
        "most_tried": release.most_tried,
        "larger_fail": release.larger_fail,
        "undecided": release.undecided,
    }


def _details(details: Details) -> Json:
    orders = {
        name: {
            "establishes": order.establishes,
            "displaces": order.displaces,
            "invasion_rate": order.invasion_rate,
            "candidate": order.candidate,
            "resident": order.resident,
            "mean": order.mean,
            "peak": order.peak,
            "generations": order.generations,
            "better": order.better,
        }
        for name, order in details.orders.items()
    }
    traits = [
        {"path": each.path, "lower": each.lower, "higher": each.higher, "influence": each.influence}
        for each in details.traits
    ]
    return {
        "release": {goal: _smallest(release) for goal, release in details.release.items()},
        "founders": _smallest(details.founders),
        "orders": orders,
        "traits": traits,
        "gains": details.gains,
    }


def _chances(chances: Chances) -> Json:
    events = {
        name: {"probability": each.probability, "undecided": each.undecided}
        for name, each in chances.events.items()
    }
    ranges = {
        name: {"low": of.low, "median": of.median, "high": of.high, "undefined": of.undefined}
        for name, of in chances.ranges.items()
    }
    return {
        "draws": chances.draws,
        "seed": chances.seed,
        "undecided": chances.undecided,
        "events": events,
        "ranges": ranges,
        "release": chances.release,
        "release_undecided": chances.release_undecided,
        "leading_trait": chances.leading_trait,
        "drivers": chances.drivers,
    }


def _plan(plan: Plan) -> Json:
    return {
        "season": plan.season,
        "deadline": plan.deadline,
        "releases": plan.releases,
        "females": plan.females,
        "release_from": plan.release_from,
        "release_every": plan.release_every,
        "sprays": plan.sprays,
        "spray_from": plan.spray_from,
        "spray_every": plan.spray_every,
        "kill": plan.kill,
        "harm": plan.harm,
        "iobc": plan.iobc,
        "spray_price": plan.spray_price,
        "female_price": plan.female_price,
        "iobc_scale": plan.iobc_scale,
    }


def _season(case: Case, season: Season) -> Json:
    options = {
        name: {
            "peak": result.peak,
            "above": result.above,
            "works": result.works,
            "crashed": result.crashed,
            "cost": result.cost,
        }
        for name, result in season.options.items()
    }
    resurgence = season.resurgence and {
        "option": season.resurgence.option,
        "generation": season.resurgence.generation,
        "peak": season.resurgence.peak,
        "unsprayed": season.resurgence.unsprayed,
    }
    smallest = {
        name: each and {"releases": each.releases, "females": each.females, "cost": each.cost}
        for name, each in season.smallest.items()
    }
    return {
        "plan": _plan(season.plan),
        "options": options,
        "resurgence": resurgence,
        "smallest": smallest,
        "harm_matters": season.harm_matters,
        "scale_matters": season.scale_matters,
        "summary": " ".join([plans.summary(case, season), *plans.smallest(case, season)]),
        "warnings": list(plans.warnings(case, season)),
    }


def assessment_json(found: Assessment) -> Json:
    case, answers, chances, site = found.case, found.answers, found.chances, found.case.site
    verdict, assumed = verdicts.verdict(case, answers), verdicts.as_assumed(case, answers).text
    warnings = [*verdicts.warnings(case, answers), *advice.release_notes(case, found.details)]
    if chances and advice.in_doubt(answers, chances):
        warnings.insert(0, advice.outlook(case, answers, chances))
    data = {
        "verdict": verdict.short,
        "summary": f"{verdict.text} As assumed: {assumed}" if answers.doubts else verdict.text,
        "as_assumed": assumed,
        "turns_on": [doubt.path for doubt in answers.doubts],
        "sources": {path: source(case, path) for path in inputs(case)},
        "site": {"area": site.area, "unit": site.unit, "days": site.days, "lost_below": case.floor},
        "season": found.season and _season(case, found.season),
        "version": __version__,
        "candidate": case.candidate,
        "resident": case.resident,
        "threshold": case.threshold,
        "within": case.within,
        **_answers(answers),
        **_details(found.details),
        "chances": chances and _chances(chances),
        "warnings": warnings,
        "assumptions": list(caveats.assumptions(case, answers)),
    }
    return _finite(data)

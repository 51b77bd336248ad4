"""A report's main run, its check against the other engine, and which engine answers what."""

from dataclasses import dataclass, replace

from fundsim._analysis.validate import Validation, validation_of
from fundsim._base.cautions import Caution, announce, distinct
from fundsim._base.errors import ApproximationWarning, InputError
from fundsim._engine.results.simulate import simulate_plan
from fundsim._engine.results.simulation import Simulation
from fundsim._engine.running.blocks import Detail
from fundsim._engine.running.options import Options, in_closed_form
from fundsim._engine.running.planning import cautions_of, plan_for
from fundsim._model.fund import Fund

_CLOSED_FORM_PATHS = 5  # times the report's: with no pilot's error, they narrow the verdict
_MOST_UNASKED_DRAWS = 5 * 10**10  # by the exact engine, for someone who chose the shortcut
_FEWEST_PATHS_TO_COMPARE = 1000


@dataclass(frozen=True)
class Engine:
    """A way to run funds, and its `run` of the report's own."""

    options: Options
    run: Simulation

    def simulate(self, fund: Fund, same_members: bool) -> Simulation:
        """Other members' draws are not remembered, as they would push out the fund's own."""
        options = self.options if same_members else replace(self.options, recordings=None)
        return rerun(fund, self.run.horizon, options)


@dataclass(frozen=True)
class Engines:
    """`asked` is the method that the caller chose. `shown` gives the report's figures: it is the
    same, unless the shortcut proves wrong. `surest` is exact wherever that can be afforded, and
    `quickest` is the shortcut wherever that has proved right. `validation` is text where there
    can be none."""

    asked: Engine
    shown: Engine
    surest: Engine
    quickest: Engine
    validation: Validation | str
    cautions: list[Caution]


def engines_for(fund: Fund, horizon: int, options: Options) -> Engines:
    options = options.remembering()
    plan, doubts = plan_for([fund], horizon, options, Detail.SUMMARY), cautions_of(fund, horizon)
    announce(cautions := plan.cautions + doubts)
    asked = Engine(options, simulate_plan(fund, plan, options, cautions))
    try:
        validation, misgivings = _compare(asked)
    except InputError as reason:
        why_not = str(reason).partition(";")[0]
        return Engines(asked, asked, asked, asked, why_not, distinct(cautions))

    def other(method: str, run: Simulation) -> Engine:
        its = replace(options, method=method)
        return Engine(its, run if run.paths == its.paths else rerun(fund, horizon, its))

    sound = validation.verdict != "differ" and not misgivings
    shown = surest = quickest = asked
    if options.exact:
        if sound and (in_closed_form(fund) or validation.verdict == "agree"):
            quickest = other("asymptotic", validation.asymptotic)
    elif validation.exact.paths >= options.paths:
        surest = other("exact", validation.exact)
        if not sound:
            shown = quickest = surest
            cautions = [each for each in cautions if each.category is not ApproximationWarning]
    return Engines(asked, shown, surest, quickest, validation, distinct(cautions))


def rerun(
    fund: Fund,
    horizon: int,
    options: Options,
    paths: int | None = None,
    detail: Detail = Detail.SUMMARY,
) -> Simulation:
    """A run with no notes. On another number of `paths`, it still shares the options' draws."""
    plan = replace(plan_for([fund], horizon, options, Detail.SUMMARY), detail=detail)
    return simulate_plan(fund, plan, replace(options, paths=paths or options.paths), ())


def _compare(asked: Engine) -> tuple[Validation, bool]:
    """The verdict, and whether the shortcut doubts itself."""
    options, fund, horizon = asked.options, asked.run.fund, asked.run.horizon
    paths = options.paths * (_CLOSED_FORM_PATHS if in_closed_form(fund) else 1)
    if not options.exact:
        affordable = _MOST_UNASKED_DRAWS // (fund.workers * horizon)
        if affordable < min(paths, _FEWEST_PATHS_TO_COMPARE):
            raise InputError("the fund is too large to simulate member by member")
        paths = min(paths, affordable)

    def run_by(method: str) -> Simulation:
        if (method, paths) == (options.method, options.paths):
            return asked.run
        return rerun(fund, horizon, replace(options, method=method), paths)

    plan = plan_for([fund], horizon, replace(options, method="asymptotic"), Detail.SUMMARY)
    shortcut = run_by("asymptotic")  # first, as it may refuse
    misgivings = any(caution.category is ApproximationWarning for caution in plan.cautions)
    return validation_of(run_by("exact"), shortcut, {}), misgivings

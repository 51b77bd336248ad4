"""The appendix, for an actuary: each simulated figure with its error, and the method."""

from collections.abc import Iterator

from fundsim._base.display import Summary, summary_of
from fundsim._base.estimate import Estimate
from fundsim._base.words import counted, dollars, percent, period_word
from fundsim._engine.results.simulation import run_of
from fundsim._engine.running.options import in_closed_form
from fundsim._report.detail import SOURCES, year_label
from fundsim._report.levers import RATE, RESERVE, RULE
from fundsim._report.study import Study, years_of

_LEVERS = {RATE: "a contribution rate", RULE: "a threshold", RESERVE: "a reserve"}


def tables(found: Study) -> Iterator[Summary]:
    yield Summary("The main figures", list(_main_figures(found)), ("Figure", "Estimate"))
    years = [
        (
            *(year_label(found, year), str(year.covered)),
            *(dollars(year.closing), dollars(year.bad_case), _risk(year.risk)),
        )
        for year in years_of(found)
    ]
    header = ("Year", "Members covered", "Closing reserve, mean", "Its 5% point", "Ruin so far")
    note = "The errors of contributions and outgo are summed up in that of the closing reserve."
    yield Summary("By year", years, header, [note])
    if rows := [(e.label, _risk(e.risk), _points(e.change)) for e in found.sensitivities]:
        yield Summary("Sensitivities", rows, ("If", "Chance of ruin", "Change, in points"))
    if found.sources:
        rows = [
            (SOURCES[name].capitalize(), percent(share), _risk(risk))
            for name, share, risk in found.sources
        ]
        yield Summary("Sources of risk", rows, ("Source", "Share of variance", "Ruin without it"))
    if not isinstance(check := found.engines.validation, str):
        whole = summary_of(check)
        yield Summary("The two engines", whole.rows, whole.header, whole.notes)


def method(found: Study) -> Iterator[str]:
    engines, run = found.engines, found.run
    yield (
        f"{counted(run.paths, 'path')} were simulated by the {run.method} method, with seed "
        f"{run.seed}. The exact method draws every member's hours, and the asymptotic one draws "
        "the fund's totals from their normal limit. A figure after ± is one standard error of the "
        "simulation. It does not measure doubt about the assumptions, which is far larger."
    )
    if engines.shown is not engines.asked:
        yield (
            "The asymptotic method was asked for, but it fits this fund poorly, so the exact one "
            f"took its place. Its chance of ruin was {_risk(engines.asked.run.ruin_probability)}."
        )
    if isinstance(engines.validation, str):
        yield f"The other method was not run: {engines.validation}."
    yield (
        "Each option aims two or three standard errors under the target, is rounded to the safe "
        f"side, and was then run in full by the {engines.surest.run.method} method. Every run has "
        "the same random numbers."
    )
    if engines.quickest is not engines.shown:
        also = ", and changes in the economy," * in_closed_form(run.fund)
        yield f"The sources of risk{also} are by the asymptotic method."


def _main_figures(found: Study) -> Iterator[tuple[str, str]]:
    run, period = found.run, period_word(found.fund.periods_per_year)
    yield "Chance of ruin", percent(run.ruin_probability)
    if run.ruin_probability.value:
        yield f"Mean {period}s to ruin, if ruined", str(run.time_to_ruin)
    for months, risk in found.below.items():
        yield f"Chance of falling to {months} months of outgo", _risk(risk)
    if run.action_probability:
        yield "Chance that the trustees act", _risk(run.action_probability)
    yield "Members covered, on average", str(run.average_covered_mean)
    if not run.fund.policy:  # under one, it would take a search of its own
        needed = run_of(run).required_reserve(found.target)
        yield f"Reserve at which the chance is just {percent(found.target)}", dollars(needed)
    if even := found.break_even:
        yield "Break-even contribution rate", f"${even.value:,.4f} ± ${even.stderr:.4f}"
    for remedy in found.remedies:
        setting = f"{_LEVERS[remedy.lever.name]} of {remedy.value:,.15g}"
        yield f"Chance of ruin with {setting}", _risk(remedy.risk)
        if remedy.lever.name == RULE:
            yield "Its change in members covered", str(remedy.covered_change)
    if last := found.last_year:
        for name in last.hindcast.misses[last.model]:
            yield f"Hindcast's miss in {name.replace('_', ' ')}", percent(last.miss(name))


def _risk(risk: Estimate) -> str:
    return percent(risk, brief=True)


def _points(change: Estimate) -> str:
    return f"{100 * change.value:+.2f} ± {100 * change.stderr:.2f}"

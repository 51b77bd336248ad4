"""The report's page."""

from importlib import resources
from typing import Any

from fundsim._base.extras import require
from fundsim._base.reading import PathLike, as_path
from fundsim._base.seeds import Rng
from fundsim._base.version import VERSION
from fundsim._base.words import counted, percent
from fundsim._engine.results.simulation import Simulation, checked_risk
from fundsim._engine.running.options import Options, Progress
from fundsim._files.writing import check_writable, write_atomically
from fundsim._model.fund import Fund, assumptions_of, checked_run
from fundsim._report import appendix, board, detail, rounding
from fundsim._report.study import Study, study


def write_report(
    fund: Fund,
    horizon: int,
    path: PathLike,
    *,
    risk: float = 0.05,
    paths: int = 20_000,
    method: str = "exact",
    rng: Rng = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress | None = None,
) -> Simulation:
    """Write one self-contained HTML file for a board, and return the `Simulation` behind it.

    `risk` is the target that the contribution rate, the rule and the reserve are each set to meet.
    The other options are those of `simulate`.
    """
    fund, horizon = checked_run(fund, horizon)
    check_writable(target := as_path("path", path))
    options = Options.checked(paths, method, rng, threads, executor, progress)
    risk = checked_risk(risk, options.paths)
    require("jinja2", "report")
    require("matplotlib", "report")
    found = study(fund, horizon, risk, options)
    write_atomically(target, _page(found).encode(errors="replace"))
    return found.engines.asked.run


def _page(found: Study) -> str:
    import jinja2

    from fundsim._report.charts import draw_charts

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    source = resources.files(__package__).joinpath("templates/report.html").read_text("utf-8")
    return environment.from_string(source).render(
        fund=found.fund,
        scope=_scope(found),
        target=percent(found.target),
        event=board.event(found.fund),
        verdict=board.verdict(found),
        facts=board.facts(found),
        outgo_note=board.outgo_note(found),
        first_doubts=board.doubts(found),
        options=board.options(found),
        remarks=board.remarks(found),
        years=detail.year_by_year(found),
        sources=detail.sources(found),
        sensitivities=detail.sensitivities(found),
        two_methods=detail.two_methods(found),
        last_year=detail.last_year(found),
        doubts=detail.plainly(found.engines.cautions),
        omissions=detail.omissions(found.fund),
        assumptions=assumptions_of(found.fund),
        method=appendix.method(found),
        appendix=appendix.tables(found),
        charts=draw_charts(found),
        version=VERSION,
    )


def _scope(found: Study) -> str:
    calendar, horizon = found.calendar, found.run.horizon
    scope = f"{counted(found.fund.workers, 'member')} over {rounding.span(calendar, horizon)}"
    if not calendar.dated:
        return scope
    first, last = calendar.opens(1), calendar.closes(horizon)
    return f"{scope}, {first}" if first == last else f"{scope}, from {first} to {last}"

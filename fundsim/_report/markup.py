"""Filling the report's template from a study."""

from importlib import resources

import jinja2

from fundsim._base.version import VERSION
from fundsim._base.words import counted, percent
from fundsim._model.fund import assumptions_of
from fundsim._report import appendix, board, detail, rounding
from fundsim._report.charts import draw_charts
from fundsim._report.study import Study


def filled(found: Study) -> str:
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

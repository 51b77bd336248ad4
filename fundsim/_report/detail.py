"""The trustees' later pages, in words."""

from collections.abc import Iterable, Iterator

from fundsim._analysis import parameters
from fundsim._analysis.sources import sources_of
from fundsim._base.cautions import Caution
from fundsim._base.display import Summary
from fundsim._base.errors import ApproximationWarning
from fundsim._base.words import listed
from fundsim._engine.results.run import beside_outgo
from fundsim._model.fund import Fund
from fundsim._report import rounding
from fundsim._report.sensitivities import ONLY_LUCK
from fundsim._report.study import Study, Year, years_of

SOURCES = {
    "members": "the luck in each member's own hours",
    "economy": "booms and slumps in work",
    "trend": "how fast medical prices rise",
    "claims": "the cost of members' claims",
    "returns": "the return on investments",
    "deaths": "how long injured members live",
}
JUDGEMENTS = {
    "close": "Those misses are small.",
    "unclear": "A miss of that size matters to the reserve, but one year of this fund's records "
    "cannot tell it from luck.",
    "off": "That is more than members' luck explains. A boom, a slump or missing reports can do "
    "it; if there was none, treat this report's figures with caution.",
}
_VERDICTS = {
    "agree": "They agree.",
    "differ": "They differ, so the quick one should not be used for this fund.",
    "inconclusive": "Too few futures were simulated to say that they agree closely.",
}


def year_label(found: Study, year: Year) -> str:
    calendar, number = found.calendar, -(-year.last // found.fund.periods_per_year)
    label = calendar.closes(year.last) if calendar.dated else f"Year {number}"
    return label + " (part)" * (not year.whole)


def year_by_year(found: Study) -> Summary:
    others = ["Other payments"] * bool(beside_outgo(found.fund))

    def row(year: Year) -> tuple[str, ...]:
        closing, outgo = year.closing, found.monthly_outgo[year.last - 1]
        amounts = year.income, year.outgo, *[year.other_payments] * len(others), closing
        return (
            year_label(found, year),
            rounding.members(year.covered),
            *(rounding.money(amount.value, amount.stderr) for amount in amounts),
            rounding.months(closing.value, outgo, closing.stderr) or "none",
            rounding.money(year.bad_case.value, year.bad_case.stderr),
            rounding.chance(year.risk),
        )

    header = (
        *("Year to" if found.calendar.dated else "", "Members covered", "Contributions", "Outgo"),
        *others,
        *("Closing reserve", "In months of outgo", "Reserve in a bad case", "Chance so far"),
    )
    return Summary("", [row(year) for year in years_of(found)], header, list(_year_notes(found)))


def sources(found: Study) -> Summary:
    if not found.sources:
        names = [SOURCES[name] for name in sources_of(found.fund)]
        if len(names) == 1:
            return Summary("", [], notes=[f"The only uncertainty in this forecast is {names[0]}."])
        return Summary("", [], notes=[f"The forecast allows for {listed(names)}."])
    rows = [
        (SOURCES[name].capitalize(), rounding.share(share), rounding.chance(risk))
        for name, share, risk in found.sources
    ]
    notes = [
        "The share is how much of the uncertainty in the last reserve would go if that one thing "
        "went as expected. The shares overlap, so they need not add up to 100%."
    ]
    whole = found.engines.quickest.run.ruin_probability.interval()[1]
    if any(source.risk_without.interval()[0] > whole for source in found.sources):
        notes.append(f"Why can the chance be higher with less uncertainty? {ONLY_LUCK}")
    return Summary("", rows, ("Source", "Share of the uncertainty", "Chance without it"), notes)


def sensitivities(found: Study) -> Summary:
    rows = [("All goes as assumed", rounding.chance(found.run.ruin_probability), "")]
    notes = []
    for each in found.sensitivities:
        rows.append((each.label, rounding.chance(each.risk), rounding.points(each.change)))
        if each.explanation:
            way = "lowers" if each.change.value < 0 else "raises"
            notes.append(f"“{each.label}” {way} the chance, which may surprise. {each.explanation}")
    return Summary("", rows, ("If", "Chance", "Change"), notes)


def last_year(found: Study) -> str:
    if not (last := found.last_year):
        return (
            "The forecast was not tried on the fund's own past. That takes a forecast made from "
            "members' own records, with three years of them or more."
        )
    hours, covered, per_hour = (
        rounding.miss(last.miss(name)) for name in ("hours", "covered", "covered_per_hour")
    )
    return (
        "The last year of the fund's records was hidden, and forecast from the years before it, "
        f"with no boom or slump. The forecast was {hours} on hours and {covered} on members "
        f"covered. On the coverage that each hour earns, which is what moves the reserve, it was "
        f"{per_hour}. {JUDGEMENTS[last.standing]}"
    )


def two_methods(found: Study) -> str:
    engines, check = found.engines, found.engines.validation
    full, quick = "follows every member", "works from the fund's totals"
    used = f"one that {full if engines.shown.options.exact else quick}"
    if isinstance(check, str):
        return f"Only one method of calculation could be run on this fund: the {used}."
    chances = (rounding.chance(run.ruin_probability) for run in (check.exact, check.asymptotic))
    return (
        f"The chance was worked out in two ways. A method that {full} gives {next(chances)}, and a "
        f"quick one that {quick} gives {next(chances)}. {_VERDICTS[check.verdict]} The chance on "
        f"the first page is from the {used}."
    )


def plainly(cautions: Iterable[Caution]) -> list[str]:
    def sentence(caution: Caution) -> str:
        if caution.category is ApproximationWarning:
            return "These figures come from a quick method that suits this fund poorly."
        return caution.plainly or caution.message

    return list(dict.fromkeys(map(sentence, cautions)))


def omissions(fund: Fund) -> Iterator[tuple[str, str]]:
    """The risks that a fund's description leaves out, the gravest first, and what is assumed."""
    present = sources_of(fund)
    if "economy" not in present:
        course = "follows one given course" if fund.economy else "has no good or bad years"
        yield "booms and slumps", f"Work as a whole {course}."
    if "trend" not in present:
        yield "surprises in medical prices", "The cost of coverage is known for every year ahead."
    yield "the loss of a large employer", "No employer withdraws, fails, or pays late."
    if "returns" not in present:
        yield "investment losses", "The reserve earns a fixed rate."
    if "claims" not in present:
        yield "large claims", "Coverage is insured, so the fund pays premiums and no claims."
    yield "changes in the law", "Nothing forces a change in benefits."
    yield "coverage not earned by hours", "There are no self-payments, retirees or reciprocity."


def _year_notes(found: Study) -> Iterator[str]:
    yield (
        "The figures are averages over all the simulated futures, which go on even if the money "
        "runs out. Each is rounded to what the simulation can tell, so they may not add up. The "
        "reserve includes interest. One future in 20 is worse than the bad case."
    )
    counts = listed(["premiums", *["expected claims"] * bool(found.fund.claims), "expenses"])
    meaning = f"Outgo is {counts}, and its months are counted at the rate at the year's end."
    if other := beside_outgo(found.fund):
        meaning += f" It leaves out {listed(other)}, which are the other payments."
    yield meaning
    if even := found.break_even:
        today = rounding.hourly(parameters.value_of(found.fund, "contribution_rate"))
        yield (
            f"Contributions would just pay for all the expected costs at "
            f"{rounding.hourly(even.value, even.stderr)}, against {today} today."
        )
    if earned := found.run.earned_cost:
        yield f"Coverage that members have already earned will cost {rounding.money(earned)}."
    if not found.fund.policy:
        yield "The trustees are assumed to change nothing, however the reserve moves."

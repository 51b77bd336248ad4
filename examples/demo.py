"""The main job: how likely is a 1,000-member construction fund to run dry within five years?"""

import textwrap

import fundsim as fs


def dollars(amount: fs.Estimate) -> str:
    return f"${amount.value:,.0f} ± ${amount.stderr:,.0f}"


fund = fs.Fund(
    name="Example Trades Welfare Fund",
    workers=1000,
    hours=fs.NormalHours(mean=[124, 123, 128, 135, 143, 148, 151, 152, 148, 149, 143, 136], sd=45),
    rule=fs.Lookback(hours=250, periods=3),
    contribution_rate=fs.Trend(8.39, 0.043),
    premium=fs.Trend(1120, 0.043),
    expenses=fs.Trend(70_000, 0.043),
    reserve=3_500_000,
    interest=0.03,
    economy=fs.Economy(sd=0.125, persistence=0.988),
)
checked = fs.validate(fund, horizon=60, rng=1)
run = checked.exact
steady = fs.simulate(fund.replace(economy=None), horizon=60, rng=1)
needed, covered = run.required_reserve(0.05), run.average_covered_mean

story = f"""\
The fund has {fund.workers:,} members and ${fund.reserve:,.0f} in reserve. On average it covers
{covered:.1f} of them. Its chance of running out of money within five years is
{run.ruin_probability:.1%}; if it does, that comes in month {run.time_to_ruin:.2f} on average. To
hold the chance to 5%, it needs a reserve of {dollars(needed)}.

That allows for booms and slumps like those of U.S. construction. If members' hours rose and fell
independently, the chance would seem to be under {steady.ruin_probability.interval()[1]:.2%}, and a
reserve of {dollars(steady.required_reserve(0.05))} would seem enough.

Two independent methods were run, to check each other:"""
for paragraph in story.split("\n\n"):
    print(textwrap.fill(paragraph, 90), end="\n\n")
print(checked)

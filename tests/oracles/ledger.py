"""The ledger in plain NumPy, a period at a time, as the manual states it."""

from types import SimpleNamespace

import numpy as np

import fundsim as fs


def price(amount, horizon, year, shocks=None):
    """By path and period. `shocks` are the independent yearly ones, by path."""
    if not isinstance(amount, fs.Trend):
        return np.broadcast_to(amount, horizon) * np.ones((1, 1))
    level, columns = np.full(1 if shocks is None else len(shocks), amount.start), []
    steps, e = 0, 0
    for t in range(1, horizon + 1):
        first = amount.step or year + 1
        if t >= first and (t - first) % year == 0:
            if shocks is not None:
                kept = amount.persistence if steps else 0
                e = kept * e + np.sqrt(1 - kept**2) * shocks[:, steps]
            level, steps = level * (1 + amount.rate + amount.sd * e), steps + 1
        columns.append(level)
    return np.stack(columns, axis=1)


def run(fund, hours, covered, shocks, claim_sizes):
    """`shocks` has the normals "trend", "level", "returns" and "economy", by path. `claim_sizes`
    gives a period's draws of mean 1, shaped (paths, at least so many)."""
    (paths, horizon), year, claims, policy = (
        hours.shape,
        fund.periods_per_year,
        fund.claims,
        fund.policy,
    )
    rate, expenses = (
        price(each, horizon, year) for each in (fund.contribution_rate, fund.expenses)
    )
    premium, cost = price(fund.premium, horizon, year, shocks["trend"]), np.zeros((1, horizon))
    if claims:
        sigma = np.sqrt(np.log(1 + claims.error**2))
        level = np.exp(sigma * shocks["level"] - sigma**2 / 2)
        cost = price(claims.cost, horizon, year, shocks["trend"]) * level
        limit = price(np.inf if claims.stop_loss is None else claims.stop_loss, horizon, year)
    returns = (
        fund.interest if isinstance(fund.interest, fs.Returns) else fs.Returns(fund.interest, 0)
    )
    variance, rho = np.log(1 + returns.sd**2 / (1 + returns.mean) ** 2), returns.correlation
    xi = rho * shocks["economy"] + np.sqrt(1 - rho**2) * shocks["returns"]
    growth = np.exp(
        (np.log(1 + returns.mean) - variance / 2) / year + np.sqrt(variance / year) * xi
    )

    reserve, acts, carried = np.full(paths, fund.reserve), np.zeros(paths), np.zeros(paths)
    reserves, outgoes = np.empty((2, paths, horizon))
    for t in range(horizon):
        rise, cut = (
            ((1 + policy.contribution) ** acts, (1 - policy.benefits) ** acts) if policy else (1, 1)
        )
        n, paid = covered[:, t], 0
        if claims:
            due, carried = np.divmod(carried + n, year)
            sizes = claim_sizes(t, int(due.max())) * (year * cost[:, t] * cut)[:, None]
            counted = np.arange(sizes.shape[1]) < due[:, None]
            paid = (np.minimum(sizes, limit[0, t]) * counted).sum(axis=1)
        change = rise * rate[:, t] * hours[:, t] - cut * premium[:, t] * n - paid - expenses[:, t]
        reserves[:, t] = reserve = growth[:, t] * reserve + change
        outgoes[:, t] = outgo = cut * (premium[:, t] + cost[:, t]) * n + expenses[:, t]
        if policy and (t + 1) % year == 0:
            allowed = np.inf if policy.limit is None else policy.limit
            acts += (reserve <= policy.below * outgo) & (acts < allowed)
    ruined = np.logical_or.accumulate(reserves <= fund.floor * outgoes, axis=1)
    return SimpleNamespace(reserves=reserves, outgo=outgoes, acts=acts, ruined=ruined)

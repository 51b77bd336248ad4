"""From a pilot's sample to the shortcut. docs/model.md gives the method."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fundsim import _kernels
from fundsim._base.arrays import Floats, Singles
from fundsim._base.cautions import Caution
from fundsim._base.errors import ApproximationWarning
from fundsim._base.words import percent
from fundsim._engine.members.cautions import too_few_in_doubt
from fundsim._engine.members.pilot import PARTS, Pilot, Sample
from fundsim._engine.members.surrogate import Errors, Surrogate

_AGES = np.array([0, 1, 2, 4, 8, 16, 32, 10**6])  # the edges of spans of past hours
_ROUNDING = 1e-20  # a relative variance that is no more than that
_USUAL_WEIGHT = 0.5  # the ridge's prior standard deviation
_TRIAL_SHIFT, _LARGEST_GAIN = 0.15, 12  # the first in standard deviations of the closing reserve
_MOST_UNEXPLAINED, _MOST_SKEW, _MOST_ERROR = 0.15, 0.15, 0.25


class Regression(NamedTuple):
    """By period: an intercept, then the terms' weights. `errors` has those for each part."""

    coefficients: Floats
    errors: Floats
    fitted: Floats  # (paths, horizon)


class Noise(NamedTuple):
    """Residuals of hours and coverage, interleaved by period. Their covariances, in these
    proportions, add up to that of the fund."""

    residuals: Floats  # (sets, paths, 2 * horizon)
    proportions: Floats


def fit(pilot: Pilot, samples: Sequence[Sample]) -> Surrogate:
    axes = {"hours": 1, "covered": 1, "multiplier": 0, "series": 1}
    sample = Sample(*(np.concatenate([getattr(s, n) for s in samples], a) for n, a in axes.items()))
    random, crews = pilot.workload.random, pilot.workers / pilot.crew
    regression = _regress(pilot, sample)

    covered = sample.covered - regression.fitted if random else sample.covered
    residuals = np.stack([sample.hours, covered], axis=-1).reshape(*covered.shape[:2], -1)
    residuals -= residuals.mean(axis=1, keepdims=True)
    if random:
        # What two crews have in common is the fit's own miss, which does not shrink with the fund.
        common, own = residuals.mean(axis=0), (residuals[0] - residuals[1]) / 2
        noise = Noise(np.array([common, own]), np.array([1, 2 / crews - 1]))
        covariance = _with_misfit(_covariance(common), _covariance(own), crews)
    else:
        noise = Noise(residuals, np.full(len(residuals), 1 / crews))
        covariance = _covariance(residuals.reshape(-1, residuals.shape[2])) * len(residuals) / crews

    errors, doubts = _judged(pilot, sample, regression, noise)
    in_doubt = (covariance.diagonal()[1::2] + regression.fitted.var(axis=0)) * float(
        pilot.workers
    ) ** 2
    return Surrogate(
        design=pilot.design,
        workload=pilot.workload,
        members=pilot.workers,
        hours=np.ascontiguousarray(pilot.mean_hours),
        covered=regression.coefficients[:, 0].copy(),
        weights=np.ascontiguousarray(regression.coefficients[:, 1:], np.float32),
        factor=_factor(covariance),
        errors=errors,
        cautions=(*too_few_in_doubt(in_doubt), *doubts),
    )


def _regress(pilot: Pilot, sample: Sample) -> Regression:
    """Each period's coverage on the economy's terms. The luck in past hours, whose mean is known to
    be 0, joins in as a control: it takes much of the noise out of the fit."""
    design, paths, random = pilot.design, pilot.paths, pilot.workload.random
    total = np.mean if random else np.sum
    covered, luck = total(sample.covered, axis=0).T, total(sample.hours, axis=0).T
    own_var = np.var(sample.covered[0] - sample.covered[-1], axis=0) / 4
    running = np.cumsum(np.vstack([np.zeros(paths), luck]), axis=0)
    running /= max(float(pilot.mean_hours.mean()), float(luck.std()), 1e-300)

    terms = 1 + len(design.knots)
    coefficients, errors = np.empty((len(covered), terms)), np.empty((PARTS, len(covered), terms))
    fitted, table = np.empty_like(covered), np.ones((terms + len(_AGES) - 1, paths))
    for t, wanted in enumerate(covered):
        np.maximum(sample.series[design.sources[t]], design.knots[:, None], out=table[1:terms])
        table[terms:] = np.diff(running[(pilot.deciding[t] - _AGES).clip(min=0)], axis=0)
        gram, base = table @ table.T, wanted[0]
        ridge = 1e-10 * gram.diagonal() + 1e-18
        ridge[1:terms] += own_var[t] / _USUAL_WEIGHT**2
        ridge[0] = 0
        inverse = np.linalg.inv(gram + np.diag(ridge))
        found = inverse @ (table @ (wanted - base))
        missed = (wanted - base - found @ table).reshape(PARTS, -1)
        pulls = np.einsum("kjp,jp->jk", table.reshape(len(table), PARTS, -1), missed)
        found[0] += base
        coefficients[t], errors[:, t] = found[:terms], math.sqrt(PARTS) * pulls @ inverse[:, :terms]
        fitted[t] = found[:terms] @ table[:terms]
    return Regression(coefficients, errors, fitted.T)


def _covariance(residuals: Floats) -> Floats:
    return residuals.T @ residuals / len(residuals)


def _with_misfit(common: Floats, own: Floats, crews: float) -> Floats:
    """One crew's own noise has the covariance 2 `own`, and the fit's miss `common` less `own`."""
    if crews <= 2:
        return common + own * (2 / crews - 1)
    # Hours are expected exactly, so only coverage is missed; and a variance is not negative.
    values, vectors = np.linalg.eigh((common - own)[1::2, 1::2])
    covariance = own * (2 / crews)
    covariance[1::2, 1::2] += (vectors * values.clip(min=0)) @ vectors.T
    return covariance


def _factor(covariance: Floats) -> Singles:
    """Cholesky's, which may have zero columns, padded to the kernel's four rows at a time."""
    size = len(covariance)
    rows, backs = np.tril_indices(size)
    band, factor = np.zeros((size, size)), np.zeros((size + -size % 4,) * 2, np.float32)
    band[rows, backs] = covariance[rows, rows - backs]
    band[:, 0] *= 1 + 1e-9  # keeps rounding from blowing up a nearly singular one
    _kernels.factor_rows(band, 0, size)
    factor[rows, rows - backs] = band[rows, backs]
    return factor


def _judged(
    pilot: Pilot, sample: Sample, regression: Regression, noise: Noise
) -> tuple[Errors, list[Caution]]:
    """The fit's errors and faults, by their effect on the closing reserve of a fund whose income
    just meets its outgo."""
    means = pilot.mean_hours.sum(), regression.fitted.sum(axis=1).mean()
    per_hour, per_covered = (1 / mean if mean > 1e-12 else 0.0 for mean in means)
    gains = noise.residuals @ np.resize([per_hour, -per_covered], noise.residuals.shape[2])
    expected = per_hour * sample.multiplier @ pilot.mean_hours
    expected -= per_covered * regression.fitted.sum(axis=1)
    by_part = noise.proportions @ (gains**2).reshape(len(gains), PARTS, -1).mean(axis=2)
    scatter = max(
        by_part.mean(), float((gains[-1] ** 2).mean()) * pilot.crew / pilot.workers, _ROUNDING
    )
    variance = scatter + expected.var()

    log_scale = ((by_part - by_part.mean()) / (2 * scatter * math.sqrt(PARTS))).clip(-1, 1)
    typical = np.append(1, [*_mean_terms(pilot, sample)])
    shifts = per_covered * regression.errors.sum(axis=1) @ typical / math.sqrt(variance)
    error = math.sqrt(np.mean(shifts**2) + np.mean((2 * log_scale * scatter / variance) ** 2))
    gain = min(max(_TRIAL_SHIFT / max(error, 1e-9), 1), _LARGEST_GAIN)
    errors = Errors(regression.errors[:, :, 0], regression.errors[:, :, 1:], log_scale, gain)

    faults = []
    if pilot.workload.random:
        missed = gains[0] ** 2 - gains[1] ** 2
        if missed.mean() - 3 * missed.std() / math.sqrt(pilot.paths) > _MOST_UNEXPLAINED * variance:
            share = percent(round(min(missed.mean() / variance, 1), 2))
            faults.append(f"its fit to the economy misses {share} of the reserve's variance")
        gains = np.array([gains[0] + gains[1], gains[0] - gains[1]]) / 2 ** (1 / 3)
    cubes = (gains**3).sum(axis=0) * (pilot.crew / pilot.workers) ** 2 / variance**1.5
    if abs(cubes.mean()) - 2 * cubes.std() / math.sqrt(pilot.paths) > _MOST_SKEW:
        faults.append(f"members' own luck is too lopsided to be normal (skew {cubes.mean():.2f})")
    if error > _MOST_ERROR:
        faults.append("its pilot is too small for a fund whose risk is so finely balanced")
    message = f'The shortcut fits this fund poorly: {"; ".join(faults)}. Use method="exact".'
    return errors, [Caution("fit", message, ApproximationWarning)] * bool(faults)


def _mean_terms(pilot: Pilot, sample: Sample) -> Iterator[float]:
    for sources, knot in zip(pilot.design.sources.T, pilot.design.knots, strict=True):
        yield float(np.maximum(sample.series[sources[len(sources) // 2]], knot).mean())

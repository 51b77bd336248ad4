"""A fitted curve of mortality ratios, with its errors and intervals."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fundsim._base import canvas, checks
from fundsim._base.arrays import Floats, frozen
from fundsim._base.display import Displayed, Summary, json_ready
from fundsim._base.errors import InputError
from fundsim.mortality._ages import OLDEST, ByAge, by_age
from fundsim.mortality._methods import METHODS, Sample
from fundsim.mortality._table import LifeTable

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_PARAMETERS = ("b", "c", "sigma2")


def checked_exposure(exposure: ArrayLike, ndim: int | None = None) -> Floats:
    """Life-years or amounts. They are positive, as no rate can be observed without exposure."""
    return checks.array("exposure", exposure, 1e-6, 1e15, ndim=ndim)


@dataclass(frozen=True, eq=False, repr=False)
class RatioFit(Displayed):
    """The curve b·exp(c/age) that `fit_ratio` returns.

    `sigma2` scales the variance of a ratio about the curve, at the mean exposure. `cov` is the
    covariance of (b, c, sigma2); `stderr`, `t_ratios` and `information` keep that order.
    """

    method: str
    b: float
    c: float
    sigma2: float
    cov: Floats
    _sample: Sample

    def __post_init__(self) -> None:
        frozen(self.cov)

    @property
    def stderr(self) -> Floats:
        """The standard errors of b, c and sigma2."""
        return np.sqrt(self.cov.diagonal())

    @property
    def t_ratios(self) -> Floats:
        """Each of b, c and sigma2 over its standard error."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.divide([self.b, self.c, self.sigma2], self.stderr)

    @property
    def crossover_age(self) -> float:
        """The age at which the curve passes 1; NaN if it never does."""
        log_b = math.log(self.b)
        return -self.c / log_b if self.c * log_b < 0 else math.nan

    @property
    def residuals(self) -> Floats:
        """Each deviation from the curve, scaled so that the method gives it variance sigma2."""
        sample = self._sample
        return np.sqrt(sample.weight) * METHODS[self.method].errors(sample, self._curve(sample.age))

    def ratio(self, age: ArrayLike) -> ByAge:
        """The fitted ratio of injured to standard mortality."""
        return by_age(self._curve(_checked_age(age)))

    def information(
        self, *, b: float | None = None, c: float | None = None, sigma2: float | None = None
    ) -> Floats:
        """The information matrix of (b, c, sigma2), at the estimates or at the values given."""
        b = checks.number("b", self.b if b is None else b, 0, exclusive=True)
        c = checks.number("c", self.c if c is None else c)
        sigma2 = self.sigma2 if sigma2 is None else sigma2
        sigma2 = checks.number("sigma2", sigma2, 0, exclusive=True)
        with np.errstate(all="ignore"):
            curve = b * np.exp(c / self._sample.age)
            matrix = METHODS[self.method].information(self._sample, b, curve, sigma2)
        if not np.isfinite(matrix).all():
            raise InputError(f"the information overflows at b={b:g}, c={c:g}, sigma2={sigma2:g}")
        return matrix

    def confidence_interval(self, age: ArrayLike, level: float = 0.95) -> tuple[ByAge, ByAge]:
        """The lower and upper limits for the curve itself, symmetric on a log scale."""
        ages = _checked_age(age)
        curve, reach = self._curve(ages), self._quantile(level) * self._log_stderr(ages)
        with np.errstate(over="ignore"):
            return by_age(curve * np.exp(-reach)), by_age(curve * np.exp(reach))

    def prediction_interval(
        self, age: ArrayLike, level: float = 0.95, *, exposure: ArrayLike | None = None
    ) -> tuple[ByAge, ByAge]:
        """The lower and upper limits for a newly observed ratio.

        The ratio is taken as gamma for the "gamma" method, and otherwise as normal, cut at 0.
        It rests on `exposure`, by default the mean exposure of the fit.
        """
        from scipy import special

        ages = _checked_age(age)
        curve, quantile = self._curve(ages), self._quantile(level)
        noise_sd = np.sqrt(self.sigma2 / self._weight(exposure, ages.shape))
        relative_noise = noise_sd * curve ** (METHODS[self.method].power - 1)
        variation = np.hypot(relative_noise, self._log_stderr(ages))
        with np.errstate(over="ignore"):
            if self.method == "gamma" and self.sigma2:
                shape, tail = variation**-2, special.ndtr(-quantile)
                low = special.gammaincinv(shape, tail) / shape
                high = special.gammainccinv(shape, tail) / shape
            else:
                low, high = np.maximum(1 - quantile * variation, 0), 1 + quantile * variation
            return by_age(curve * low), by_age(curve * high)

    def adjust(self, table: LifeTable, floor: float = 0.0) -> LifeTable:
        """`table` times the fitted ratio, this being at least `floor`. No rate exceeds 1."""
        return checks.instance("table", table, LifeTable).adjust(b=self.b, c=self.c, floor=floor)

    def to_frame(self) -> pd.DataFrame:
        """The observed and fitted ratios, residuals and 95% intervals, indexed by age."""
        import pandas as pd

        return pd.DataFrame(self._columns()).set_index("age")

    def to_dict(self) -> dict[str, Any]:
        """The estimates, their errors and the columns of `to_frame`, ready for strict JSON."""
        names = ("method", *_PARAMETERS, "stderr", "t_ratios", "cov", "crossover_age")
        contents = {name: getattr(self, name) for name in names} | self._columns()
        return {name: json_ready(item) for name, item in contents.items()}

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the observed ratios by age, with the fitted curve and its 95% bands."""
        ax = canvas.axes(ax)
        sample = self._sample
        blue, orange = canvas.COLOURS[:2]
        ages = np.linspace(sample.age.min(), sample.age.max(), 200)
        basis = "" if self._sample.exposure is None else ", at the mean exposure"
        ax.plot(sample.age, sample.ratio, "o", color=orange, markersize=3.5, label="Observed")
        ax.plot(ages, self.ratio(ages), color=blue, label=self._formula())
        for (low, high), alpha, label in (
            (self.confidence_interval(ages), 0.35, "95% confidence"),
            (self.prediction_interval(ages), 0.12, f"95% prediction{basis}"),
        ):
            ax.fill_between(ages, low, high, color=blue, alpha=alpha, linewidth=0, label=label)
        ax.axhline(1, color="grey", linewidth=0.8, linestyle="--", label="Standard mortality")
        title = f"{self.method.capitalize()} fit: {METHODS[self.method].variance}"
        ax.set(xlabel="Age", ylabel="Observed / standard mortality", title=title)
        ax.legend(frameon=False)
        return ax

    def __reduce__(self) -> tuple[type[RatioFit], tuple[Any, ...]]:
        # Going through the constructor makes the copy's covariance read-only too.
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    def _curve(self, ages: Floats) -> Floats:
        log_curve = math.log(self.b) + self.c / ages
        extreme = ages[np.abs(log_curve) > 500]
        if extreme.size:
            raise checks.refuse("age", f"where {self._formula()} stays in range", extreme[0])
        return np.asarray(np.exp(log_curve))

    def _log_stderr(self, ages: Floats) -> Floats:
        """The standard error of log g = log b + c/age, by the delta method."""
        (bb, bc), (_, cc) = self.cov[:2, :2]
        variance = bb / self.b**2 + 2 * bc / (self.b * ages) + cc / ages**2
        return np.asarray(np.sqrt(np.maximum(variance, 0)))

    def _quantile(self, level: float) -> float:
        """How many standard errors an interval reaches: Student's t, as sigma2 is estimated."""
        from scipy import special

        tail = (1 - checks.number("level", level, 0, 1, exclusive=True)) / 2
        return -float(special.stdtrit(len(self._sample.age) - 2, tail))

    def _weight(self, exposure: ArrayLike | None, shape: tuple[int, ...]) -> float | Floats:
        if exposure is None:
            return 1.0
        if self._sample.exposure is None:
            raise InputError("exposure can be given only for a fit that was made with exposures")
        values = checked_exposure(exposure)
        if values.shape not in ((), shape):
            raise InputError(
                f"exposure must be one number or have age's shape {shape}, not {values.shape}"
            )
        return values / float(self._sample.exposure.mean())

    def _columns(self) -> dict[str, ByAge]:
        age = self._sample.age
        confidence = self.confidence_interval(age)
        prediction = self.prediction_interval(age, exposure=self._sample.exposure)
        return {
            "age": age,
            "observed_ratio": self._sample.ratio,
            "fitted_ratio": self.ratio(age),
            "residual": self.residuals,
            "confidence_low": confidence[0],
            "confidence_high": confidence[1],
            "prediction_low": prediction[0],
            "prediction_high": prediction[1],
        }

    def _formula(self) -> str:
        return f"{self.b:.4g} exp({self.c:.4g}/age)"

    def _summary(self) -> Summary:
        age = self._sample.age
        weighted = "" if self._sample.exposure is None else ", weighted by exposure"
        notes = [f"{len(age):,} rates at ages {age.min():g} to {age.max():g}{weighted}."]
        if math.isnan(self.crossover_age):
            notes.append("The curve never crosses standard mortality.")
        else:
            notes.append(f"The curve crosses standard mortality at age {self.crossover_age:.1f}.")
        if self.method == "proportional":
            notes.append("This method overstates b by a factor of about 1 + sigma2.")
        return Summary(
            f"Mortality ratio {self._formula()} ({self.method}: {METHODS[self.method].variance})",
            [
                (name, f"{getattr(self, name):.6g}", f"{stderr:.4g}", f"{ratio:.2f}")
                for name, stderr, ratio in zip(_PARAMETERS, self.stderr, self.t_ratios, strict=True)
            ],
            header=("", "estimate", "standard error", "ratio"),
            notes=notes,
        )


def _checked_age(age: ArrayLike) -> Floats:
    return checks.array("age", age, 1, OLDEST)

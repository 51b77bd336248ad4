"""A fund's numbers by name, such as "premium", "rule.hours" or "rule.1.periods"."""

from typing import Any

import numpy as np

from fundsim._base import checks
from fundsim._model.amounts import Trend
from fundsim._model.base import Model
from fundsim._model.fund import AMOUNTS, Fund
from fundsim._model.rules import AnyOf, Lookback

_PARTS = ("hours", "rule", "economy", "injured")
_NOT_NUMBERS = {"history", "levels", "ages", "table"}


def names(fund: Fund) -> list[str]:
    """Every parameter that this fund has."""
    found = ["reserve", *AMOUNTS, "interest", "workers"]
    for name in AMOUNTS:
        if not isinstance(getattr(fund, name), tuple):
            found += [f"{name}.start", f"{name}.rate"]
    for name in _PARTS:
        part = getattr(fund, name)
        if isinstance(part, AnyOf):
            found += [
                f"rule.{i}.{key}" for i, rule in enumerate(part.rules) for key in rule._names()
            ]
        elif part is not None:
            numbers = [key for key in part._names() if not callable(getattr(part, key))]
            found += [f"{name}.{key}" for key in numbers if key not in _NOT_NUMBERS]
    return found


def checked(fund: Fund, parameter: object) -> str:
    return checks.choice("a parameter of this fund", parameter, names(fund))


def is_accounting(parameter: str) -> bool:
    """Whether the parameter leaves hours and coverage as they are."""
    return parameter.partition(".")[0] in ("reserve", "interest", *AMOUNTS)


def threshold(fund: Fund) -> str:
    """The parameter that says how much work coverage takes: of the first rule, if several."""
    prefix = "rule.0" if isinstance(fund.rule, AnyOf) else "rule"
    return f"{prefix}.{'hours' if isinstance(fund.rule._parts()[0], Lookback) else 'charge'}"


def value_of(model: Model, parameter: str) -> Any:
    """A trend or a sequence of amounts is measured by its first amount other than 0, and any
    other sequence by its mean."""
    name, _, rest = parameter.partition(".")
    field = _field(model, name, nested=bool(rest))
    if rest:
        return value_of(field, rest)
    if isinstance(field, tuple):
        return next(filter(None, field), 0.0) if name in AMOUNTS else float(np.mean(field))
    return field.start if isinstance(field, Trend) else field


def with_value(fund: Fund, parameter: str, value: float) -> Fund:
    """A changed copy. A trend or a sequence keeps its shape, and is scaled to measure `value`."""
    changed: Fund = _changed(fund, parameter, value)
    return changed


def _changed(model: Model, parameter: str, value: float) -> Any:
    name, _, rest = parameter.partition(".")
    field = _field(model, name, nested=bool(rest))
    if rest:
        field = _changed(field, rest, value)
    elif isinstance(field, Trend):
        field = field.replace(start=value)
    elif isinstance(field, tuple) and (size := value_of(model, name)):
        field = [item * (value / size) for item in field]
    else:
        field = value
    if isinstance(model, AnyOf):
        return AnyOf(*model.rules[: int(name)], field, *model.rules[int(name) + 1 :])
    return model.replace(**{name: field})


def _field(model: Model, name: str, nested: bool) -> Any:
    field = model.rules[int(name)] if isinstance(model, AnyOf) else getattr(model, name)
    return Trend(field, 0) if nested and isinstance(field, float) else field

"""A fund's numbers by name, such as "premium", "rule.hours" or "rule.1.periods"."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from fundsim._base import checks
from fundsim._base.cautions import Caution
from fundsim._model.amounts import Trend
from fundsim._model.base import Model, adjustable
from fundsim._model.doubts import on_changing_the_rule
from fundsim._model.fund import ACCOUNTING, AMOUNTS, Fund
from fundsim._model.returns import Returns
from fundsim._model.rules import threshold_of

_MONEY = (*AMOUNTS, "cost", "stop_loss")
_MEDICAL = ("premium", "cost")
_OPTIONAL = ("economy", "injured", "claims", "policy", "cv")  # where None is not a missing number


def names(model: Model, prefix: str = "") -> list[str]:
    """Every parameter that this fund has."""
    found = []
    for name in adjustable(model):
        field, dotted = getattr(model, name), prefix + name
        if name == "rules":
            found += [each for i, rule in enumerate(field) for each in names(rule, f"{prefix}{i}.")]
        elif (richer := _richer(name, field)) is not None:
            inner = names(richer, f"{dotted}.")
            certain = name in _MONEY and name not in _MEDICAL
            found += [dotted, *(n for n in inner if not (certain and n.endswith(("sd", "tence"))))]
        elif isinstance(field, Model):
            found += names(field, f"{dotted}.")
        elif field is not None or name not in _OPTIONAL:
            found.append(dotted)
    return found


def checked(fund: Fund, parameter: object) -> str:
    return checks.choice("a parameter of this fund", parameter, names(fund))


def is_accounting(parameter: str) -> bool:
    """Whether the parameter leaves hours and coverage as they are."""
    return parameter.partition(".")[0] in ACCOUNTING


def cautions_on(fund: Fund, parameters: Iterable[str]) -> list[Caution]:
    """What to know of an answer in which these parameters vary."""
    return on_changing_the_rule(fund) * any(name.startswith("rule.") for name in parameters)


def is_whole(fund: Fund, parameter: str) -> bool:
    counts = parameter.endswith(("forfeit_after", ".limit", ".step"))
    return counts or isinstance(value_of(fund, parameter), int | str)


def alias(parameter: str) -> str:
    """The longer name of the same number, if it has one."""
    return f"{parameter}.{'mean' if parameter == 'interest' else 'start'}"


def threshold(fund: Fund) -> str:
    """The parameter that says how much work coverage takes: of the first rule, if several."""
    return f"rule.{threshold_of(fund.rule)}"


def value_of(model: Model, parameter: str) -> Any:
    """A trend or a sequence of amounts is measured by its first amount other than 0, any other
    sequence by its mean, and `Returns` by theirs."""
    name, _, rest = parameter.partition(".")
    field = _field(model, name, nested=bool(rest))
    if rest:
        return value_of(field, rest)
    if isinstance(field, tuple):
        return next(filter(None, field), 0.0) if name in _MONEY else float(np.mean(field))
    return getattr(field, adjustable(field)[0]) if isinstance(field, Model) else field


def with_value(fund: Fund, parameter: str, value: float) -> Fund:
    """A changed copy. A trend or a sequence keeps its shape, and is scaled to measure `value`."""
    changed: Fund = _changed(fund, parameter, value)
    return changed


def _changed(model: Any, parameter: str, value: float) -> Any:
    name, _, rest = parameter.partition(".")
    field = _field(model, name, nested=bool(rest))
    if rest or isinstance(field, Model):
        field = _changed(field, rest or adjustable(field)[0], value)
    elif isinstance(field, tuple) and (size := value_of(model, name)):
        field = [item * (value / size) for item in field]
    else:
        field = value
    if name.isdigit():
        return model.replace(
            rules=[*model.rules[: int(name)], field, *model.rules[int(name) + 1 :]]
        )
    return model.replace(**{name: field})


def _field(model: Any, name: str, nested: bool) -> Any:
    field = model.rules[int(name)] if name.isdigit() else getattr(model, name)
    return (nested and _richer(name, field)) or field


def _richer(name: str, field: Any) -> Model | None:
    """A plain amount or rate of interest, as the model that it is a special case of."""
    if name not in (*_MONEY, "interest") or isinstance(field, tuple | None):
        return None
    if isinstance(field, Model):
        return field
    return Returns(field, 0) if name == "interest" else Trend(field, 0)

"""Scenario files: a fund and a horizon in TOML. docs/scenarios.md lists the keys."""

import dataclasses
import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fundsim._analysis.sweep import checked_grid
from fundsim._base import checks, limits
from fundsim._base.errors import InputError
from fundsim._base.reading import PathLike, as_path
from fundsim._base.seeds import resolve_seed
from fundsim._base.version import SCENARIO_FORMAT
from fundsim._engine.ledger.ledger import Ledger
from fundsim._engine.running.plan import METHODS
from fundsim._files.balances import read_balances
from fundsim._files.hours import read_hours
from fundsim._files.sections import Folder, read_toml, section, within
from fundsim._model.amounts import Trend
from fundsim._model.bank import HourBank
from fundsim._model.economy import Economy, Stress
from fundsim._model.fund import AMOUNTS, Fund
from fundsim._model.history import History
from fundsim._model.hours import NormalHours, ResampledHours
from fundsim._model.injured import InjuredLives
from fundsim._model.opening import Opening
from fundsim._model.rules import AnyOf, Lookback, Rule
from fundsim.mortality import LifeTable

_SETTINGS = ("format", "name", "paths", "seed", "method")
_TABLES = ("economy", "stress", "injured", "opening", "sweep")
_RULES = {"lookback": Lookback, "hour-bank": HourBank}


@dataclass(frozen=True)
class Scenario:
    """A scenario file's content. `paths`, `seed` and `method` are None where it names none,
    `grid` is its [sweep], and `files` are all those that were read."""

    fund: Fund
    horizon: int
    paths: int | None = None
    seed: int | None = None
    method: str | None = None
    grid: dict[str, list[float]] = field(default_factory=dict, hash=False)
    history: History | None = field(default=None, repr=False)
    files: tuple[Path, ...] = field(default=(), repr=False, compare=False)


def load_scenario(path: PathLike) -> Scenario:
    """Read a scenario file. Files that it names are found relative to it."""
    file = as_path("path", path)
    content = read_toml(file)
    folder = Folder(file.parent)
    with within(file):
        version = checks.whole("format", content.get("format", SCENARIO_FORMAT), 1, 10**6)
        if version > SCENARIO_FORMAT:
            raise InputError(f"format {version} needs a later release of fundsim")
        top = section(content, ("horizon", "fund", "hours", "rule"), _SETTINGS + _TABLES)
        horizon = checks.whole("horizon", top["horizon"], 1, limits.HORIZON)
        with within("[hours]"):
            hours, history = _hours(top["hours"], folder)
        fund = _fund(top, hours, history, folder)
        with within("[fund]"):
            Ledger.of(fund, horizon)
        with within("[sweep]"):
            grid = checked_grid(fund, _dotted(top["sweep"])) if "sweep" in top else {}
        return Scenario(
            fund=fund,
            horizon=horizon,
            paths=checks.whole("paths", top["paths"], 1, limits.PATHS) if "paths" in top else None,
            seed=resolve_seed(checks.whole("seed", top["seed"], 0, 2**256))
            if "seed" in top
            else None,
            method=checks.choice("method", top["method"], METHODS) if "method" in top else None,
            grid=grid,
            history=history,
            files=(file, *folder.named),
        )


def _fund(
    top: dict[str, Any],
    hours: NormalHours | ResampledHours,
    history: History | None,
    folder: Folder,
) -> Fund:
    parts: dict[str, Any] = {"hours": hours, "name": top.get("name", "")}
    if "economy" in top and "stress" in top:
        raise InputError("give [economy] or [stress], not both")
    if history:
        parts |= {
            "workers": int(history.active.sum()),
            "periods_per_year": history.periods_per_year,
        }
    with within("[fund]"):
        optional = ("workers", "expenses", "interest", "periods_per_year", "name")
        given = section(top["fund"], ("contribution_rate", "premium", "reserve"), optional)
        for name in AMOUNTS:
            if isinstance(given.get(name), dict):
                with within(name):
                    given[name] = _made(Trend, given[name])
        year = (parts | given).get("periods_per_year", 12)
        if history and year != history.periods_per_year:
            raise checks.refuse(
                "periods_per_year", f"the history's {history.periods_per_year}", year
            )

    builders: dict[str, Callable[[Any], object]] = {
        "rule": _rule,
        "economy": lambda table: _made(Economy, table),
        "stress": lambda table: _stress(table, year),
        "injured": lambda table: _injured(table, folder),
        "opening": lambda table: _opening(table, history, folder),
    }
    for name, build in builders.items():
        if name in top:
            with within(f"[{name}]"):
                parts["economy" if name == "stress" else name] = build(top[name])
    if "opening" in parts:
        parts["workers"] = parts["opening"].members
    with within("[fund]"):
        if "workers" not in parts | given:
            raise InputError("workers must be given, unless [hours] names a history")
        return Fund(**(parts | given))


def _hours(table: object, folder: Folder) -> tuple[NormalHours | ResampledHours, History | None]:
    given = section(table, (), ("mean", "sd", "history", "kind", "read"))
    kind = checks.choice("kind", given.pop("kind", "normal"), ("normal", "resampled"))
    if "history" not in given:
        if kind == "resampled" or "read" in given:
            raise InputError("history must be given")
        return _made(NormalHours, given), None
    if "mean" in given or "sd" in given:
        raise InputError("give a history, or a mean and an sd, not both")
    with within("read"):
        options = section(given.get("read", {}), (), _keywords(read_hours))
    history = read_hours(folder.file("history", given["history"]), **options)
    return NormalHours.fit(history) if kind == "normal" else ResampledHours(history), history


def _rule(table: object, kinds: tuple[str, ...] = (*_RULES, "any-of")) -> Rule:
    keys = {"kind", "rules", *Lookback._names(), *HourBank._names()}
    given = section(table, (), sorted(keys))
    kind = checks.choice("kind", given.pop("kind", "lookback"), kinds)
    if kind in _RULES:
        rule: Rule = _made(_RULES[kind], given)
        return rule
    rules = []
    listed = checks.instance("rules", section(given, ("rules",))["rules"], list, "a list of rules")
    for number, each in enumerate(listed, start=1):
        with within(f"rule {number}"):
            rules.append(_rule(each, tuple(_RULES)))
    return AnyOf(*rules)


def _stress(table: object, periods_per_year: int) -> Stress:
    given = section(table, (), ("levels", "index"))
    if len(given) != 1:
        raise InputError("give levels or index")
    return (
        Stress(**given)
        if "levels" in given
        else Stress.from_index(given["index"], periods_per_year)
    )


def _injured(table: object, folder: Folder) -> InjuredLives:
    given = section(table, ("ages", "benefit", "table"), ("escalation", "adjust", "read"))
    with within("read"):
        options = section(given.pop("read", {}), (), _keywords(LifeTable.read))
    file = folder.file("table", given["table"])
    life = (
        LifeTable.read(file, **options)
        if file.suffix or options
        else LifeTable.builtin(given["table"])
    )
    if "adjust" in given:
        with within("adjust"):
            life = life.adjust(**section(given.pop("adjust"), (), _keywords(life.adjust)))
    given["table"] = life
    return InjuredLives(**given)


def _opening(table: object, history: History | None, folder: Folder) -> Opening:
    given = section(table, (), ("history", "balances"))
    if len(given) != 1 or given.get("history", True) is not True:
        raise InputError('give history = true, or balances = "a file\'s name"')
    if "balances" in given:
        return read_balances(folder.file("balances", given["balances"]))
    if history is None:
        raise InputError("history = true needs a history in [hours]")
    return Opening(history)


def _made(model: Any, table: object) -> Any:
    """A model from a table whose keys are its fields."""
    fields = dataclasses.fields(model)
    required = [each.name for each in fields if each.default is dataclasses.MISSING]
    optional = [each.name for each in fields if each.name not in required]
    return model(**section(table, required, optional))


def _keywords(function: Callable[..., object]) -> list[str]:
    found = inspect.signature(function).parameters.values()
    return [each.name for each in found if each.kind is each.KEYWORD_ONLY]


def _dotted(table: object, prefix: str = "") -> Any:
    """TOML reads rule.hours = ... as a table within a table; a grid wants it as one name."""
    if not isinstance(table, dict) or prefix.count(".") > 2:
        return {prefix.rstrip("."): table} if prefix else table
    parts = (_dotted(value, f"{prefix}{key}.") for key, value in table.items())
    return {name: values for part in parts for name, values in part.items()}

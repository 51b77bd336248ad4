"""Scenario files: a fund and a horizon in TOML. docs/scenarios.md lists the keys."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fundsim._analysis.sweep import checked_grid
from fundsim._base import checks, limits
from fundsim._base.errors import FundsimWarning, InputError, warn
from fundsim._base.reading import PathLike, as_path
from fundsim._base.seeds import resolve_seed
from fundsim._base.version import SCENARIO_FORMAT
from fundsim._base.words import period_word
from fundsim._engine.ledger.ledger import Ledger
from fundsim._engine.running.options import METHODS
from fundsim._files import parts
from fundsim._files.sections import Folder, read_toml, section, within
from fundsim._model.economy import Economy
from fundsim._model.fund import AMOUNTS, Fund, from_record
from fundsim._model.history import History
from fundsim._model.hours import HoursModel, supply_of
from fundsim._model.policy import Policy
from fundsim._model.returns import Returns

_SETTINGS = ("format", "name", "paths", "seed", "method")
_TABLES = ("economy", "stress", "injured", "opening", "claims", "policy", "earned_under", "sweep")
_OPTIONAL = ("workers", "expenses", "interest", "periods_per_year", "name", "start", "floor")
_IN_FUND = ("claims", "policy", "earned_under")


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
            hours, history = parts.hours(top["hours"], folder)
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


def _fund(top: dict[str, Any], hours: HoursModel, history: History | None, folder: Folder) -> Fund:
    if "economy" in top and "stress" in top:
        raise InputError("give [economy] or [stress], not both")
    found = {"hours": hours, "name": top.get("name", "")}
    found |= from_record(hours, history) if history else {}
    with within("[fund]"):
        given = section(
            top["fund"], ("contribution_rate", "premium", "reserve"), (*_OPTIONAL, *_IN_FUND)
        )
        # These may be written as Fund's arguments are, or as tables of their own.
        for name in _IN_FUND:
            if name in given and top.setdefault(name, table := given.pop(name)) is not table:
                raise InputError(f"give {name} here or as [{name}], not both")
        given = parts.with_trends(given, AMOUNTS)
        if isinstance(given.get("interest"), dict):
            with within("interest"):
                given["interest"] = parts.made(Returns, given["interest"])
        year = _periods_per_year(given, history)

    builders: dict[str, Callable[[Any], object]] = {
        "rule": parts.rule,
        "earned_under": lambda table: found["rule"] if table == "rule" else parts.rule(table),
        "economy": lambda table: parts.made(Economy, table),
        "stress": lambda table: parts.stress(table, year),
        "injured": lambda table: parts.injured(table, folder),
        "opening": lambda table: parts.opening(table, history, hours, folder),
        "claims": lambda table: parts.claims(table, folder),
        "policy": lambda table: parts.made(Policy, table),
    }
    for name, build in builders.items():
        if name in top:
            with within(f"[{name}]"):
                found["economy" if name == "stress" else name] = build(top[name])
    if "opening" in top and not supply_of(hours).from_today:
        found["workers"] = found["opening"].members
    with within("[fund]"):
        if "workers" not in found | given:
            raise InputError("workers must be given, unless [hours] names a history")
        return Fund(**(found | given))


def _periods_per_year(given: dict[str, Any], history: History | None) -> Any:
    if history is None:
        return given.get("periods_per_year", 12)
    year, period = history.periods_per_year, period_word(history.periods_per_year)
    if given.get("periods_per_year", year) != year:
        raise checks.refuse("periods_per_year", f"the history's {year}", given["periods_per_year"])
    if year != 12 and "periods_per_year" not in given:
        warn(
            f"The history is by {period}, so the premium, expenses, horizon and rule are read as "
            f"by {period} too, not by month. To confirm that, write periods_per_year = {year} in "
            "[fund].",
            FundsimWarning,
        )
    return year


def _dotted(table: object, prefix: str = "") -> Any:
    """TOML reads rule.hours = ... as a table within a table; a grid wants it as one name."""
    if not isinstance(table, dict) or prefix.count(".") > 2:
        return {prefix.rstrip("."): table} if prefix else table
    parts = (_dotted(value, f"{prefix}{key}.") for key, value in table.items())
    return {name: values for part in parts for name, values in part.items()}

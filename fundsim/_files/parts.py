"""A fund's parts, from a scenario's tables. Each kind of model supplies its own name and keys."""

import dataclasses
import inspect
import re
from collections.abc import Callable, Iterable
from typing import Any

from fundsim._base import checks
from fundsim._base.errors import InputError
from fundsim._files.balances import read_balances, read_member_balances
from fundsim._files.claims import read_claims
from fundsim._files.hours import read_hours
from fundsim._files.sections import Folder, section, within
from fundsim._model.amounts import Trend
from fundsim._model.base import field_names
from fundsim._model.claims import Claims
from fundsim._model.economy import Stress
from fundsim._model.fund import from_record
from fundsim._model.history import History
from fundsim._model.hours import HoursModel, fitted_hours, hours_kinds, supply_of
from fundsim._model.injured import InjuredLives
from fundsim._model.opening import Opening
from fundsim._model.rules import AnyOf, Rule, rule_kinds
from fundsim.mortality import LifeTable


def made(model: Any, table: object) -> Any:
    """A model from a table whose keys are its fields."""
    fields = dataclasses.fields(model)
    required = [each.name for each in fields if each.default is dataclasses.MISSING]
    optional = [each.name for each in fields if each.name not in required]
    return model(**section(table, required, optional))


def with_trends(given: dict[str, Any], amounts: Iterable[str]) -> dict[str, Any]:
    """An amount that is a table is a `Trend`."""
    for name in amounts:
        if isinstance(given.get(name), dict):
            with within(name):
                given = given | {name: made(Trend, given[name])}
    return given


def hours(table: object, folder: Folder) -> tuple[HoursModel, History | None]:
    kinds = hours_kinds()
    fields = dict.fromkeys(name for kind in kinds.values() for name in field_names(kind))
    given = section(table, (), (*fields, "kind", "read", "until"))
    kind = checks.choice("kind", given.pop("kind", "normal"), kinds)
    own = field_names(kinds[kind])
    if "history" not in given:
        if "history" in own or "read" in given or "until" in given:
            raise InputError("history must be given")
        return made(kinds[kind], given), None
    if "mean" in given or "sd" in given:
        raise InputError("give a history, or a mean and an sd, not both")
    with within("read"):
        reading = section(given.pop("read", {}), (), _keywords(read_hours))
    history = read_hours(folder.file("history", given.pop("history")), **reading)
    if "until" in given:
        history = history.until(str(given.pop("until")))
    if strays := [name for name in given if name not in own]:
        raise InputError(f"{strays[0]} does not go with kind = {kind!r}")
    return fitted_hours(kind, history, **given), history


def rule(table: object, nested: bool = False) -> Rule:
    kinds = rule_kinds()
    keys = {"kind", "rules", *(name for kind in kinds.values() for name in field_names(kind))}
    given = section(table, (), sorted(keys))
    kind = checks.choice(
        "kind", given.pop("kind", "lookback"), [*kinds, *["any-of"] * (not nested)]
    )
    if kind in kinds:
        simple: Rule = made(kinds[kind], given)
        return simple
    rules = []
    listed = checks.instance("rules", section(given, ("rules",))["rules"], list, "a list of rules")
    for number, each in enumerate(listed, start=1):
        with within(f"rule {number}"):
            rules.append(rule(each, nested=True))
    return AnyOf(*rules)


def stress(table: object, periods_per_year: int) -> Stress:
    given = section(table, (), ("levels", "index", "headcount"))
    if ("levels" in given) == ("index" in given):
        raise InputError("give levels or index")
    if "levels" in given:
        return Stress(**given)
    return Stress.from_index(given.pop("index"), periods_per_year).replace(**given)


def injured(table: object, folder: Folder) -> InjuredLives:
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


def opening(table: object, history: History | None, model: HoursModel, folder: Folder) -> Opening:
    given = section(table, (), ("history", "balances"))
    if len(given) != 1 or given.get("history", True) is not True:
        raise InputError('give history = true, or balances = "a file\'s name"')
    if "balances" not in given:
        if history is None:
            raise InputError("history = true needs a history in [hours]")
        own: Opening = from_record(model, history).get("opening") or Opening(history)
        return own
    file = folder.file("balances", given["balances"])
    if not supply_of(model).from_today:
        return read_balances(file)
    ids, banks = read_member_balances(file)
    if ids is None:
        raise InputError(f"{file} needs a column of member IDs, to be matched to the history")
    return banks.replace(ids=ids)


def claims(table: object, folder: Folder) -> Claims:
    given = with_trends(section(table, (), (*field_names(Claims), "read")), ("cost", "stop_loss"))
    with within("read"):
        options = section(given.pop("read", {}), (), _keywords(read_claims))
    if isinstance(given.get("sample"), str):
        if isinstance(given.get("weights"), str):
            options["weights"] = given.pop("weights")
        try:
            given["sample"], weights = read_claims(
                folder.file("sample", given["sample"]), **options
            )
        except InputError as error:
            remedy = re.sub(r"\b(column|weights|sheet)=(?!\S)", r"read.\1", str(error))
            raise InputError(remedy) from None
        given.setdefault("weights", weights)
    elif options:
        raise InputError("read goes with a sample that names a file")
    described: Claims = made(Claims, given)
    return described


def _keywords(function: Callable[..., object]) -> list[str]:
    found = inspect.signature(function).parameters.values()
    return [each.name for each in found if each.kind is each.KEYWORD_ONLY]

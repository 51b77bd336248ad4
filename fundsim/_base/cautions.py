"""What a reader of a result should know about its inputs and its method."""

from collections.abc import Iterable
from typing import NamedTuple

from fundsim._base.errors import FundsimWarning, warn


class Caution(NamedTuple):
    """A sentence for a result's notes. With a `category`, it is a warning too. Of cautions on one
    `topic`, such as a grid's many, only the first is given. `plainly` is the sentence for
    trustees, where `message` speaks of keys, classes or methods."""

    topic: str
    message: str
    category: type[FundsimWarning] | None = FundsimWarning
    plainly: str = ""


def note(message: str, plainly: str = "") -> Caution:
    """A caution that is no cause for a warning."""
    return Caution(message, message, None, plainly)


def distinct(cautions: Iterable[Caution]) -> list[Caution]:
    """The first on each topic, with warnings before notes."""
    first: dict[str, Caution] = {}
    for caution in cautions:
        first.setdefault(caution.topic, caution)
    return sorted(first.values(), key=lambda caution: caution.category is None)


def messages(cautions: Iterable[Caution]) -> tuple[str, ...]:
    return tuple(caution.message for caution in distinct(cautions))


def announce(cautions: Iterable[Caution]) -> None:
    for caution in distinct(cautions):
        if caution.category:
            warn(caution.message, caution.category)

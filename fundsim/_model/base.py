"""What every model object can do."""

import dataclasses
from typing import Any, ClassVar, Self

from fundsim._base import checks
from fundsim._base.display import json_ready
from fundsim._base.errors import InputError
from fundsim._model.calendar import Calendar


@dataclasses.dataclass(frozen=True)
class Model:
    """A frozen description, checked when it is made."""

    _fixed: ClassVar[tuple[str, ...]] = ()  # fields that are not numbers to sweep or solve for

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed, checked like a new one."""
        names = field_names(type(self))
        for name in changes:
            if name not in names:
                hint = checks.suggestion(name, names) or f"; it has {', '.join(names)}"
                raise InputError(f"{type(self).__name__} has no field {name!r}{hint}")
        return dataclasses.replace(self, **changes)

    def to_dict(self) -> dict[str, Any]:
        """The class's name under "type", and the fields, ready for strict JSON."""
        fields = {name: json_ready(getattr(self, name)) for name in field_names(type(self))}
        return {"type": type(self).__name__, **fields}

    def _in_words(self, calendar: Calendar) -> str:
        """The model as a trustee would read it."""
        return repr(self)

    def _keep(self, **checked: object) -> None:
        """Store the checked form of fields, while the object is being made."""
        vars(self).update(checked)


def field_names(kind: type[Model]) -> list[str]:
    return [field.name for field in dataclasses.fields(kind)]


def adjustable(model: Model) -> list[str]:
    """The fields that hold numbers, or models that do."""
    names = (name for name in field_names(type(model)) if name not in model._fixed)
    return [name for name in names if not callable(getattr(model, name))]

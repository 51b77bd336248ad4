"""What every model object can do."""

import dataclasses
from typing import Any, Self

from fundsim._base import checks
from fundsim._base.display import json_ready
from fundsim._base.errors import InputError


@dataclasses.dataclass(frozen=True)
class Model:
    """A frozen description, checked when it is made."""

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed, checked like a new one."""
        names = self._names()
        for name in changes:
            if name not in names:
                hint = checks.suggestion(name, names) or f"; it has {', '.join(names)}"
                raise InputError(f"{type(self).__name__} has no field {name!r}{hint}")
        return dataclasses.replace(self, **changes)

    def to_dict(self) -> dict[str, Any]:
        """The class's name under "type", and the fields, ready for strict JSON."""
        fields = {name: json_ready(getattr(self, name)) for name in self._names()}
        return {"type": type(self).__name__, **fields}

    @classmethod
    def _names(cls) -> list[str]:
        return [field.name for field in dataclasses.fields(cls)]

    def _keep(self, **checked: object) -> None:
        """Store the checked form of fields, while the object is being made."""
        vars(self).update(checked)

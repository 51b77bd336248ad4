"""Writing a file so that a failure leaves the earlier one whole."""

import contextlib
import os
import secrets
import shutil
from pathlib import Path

from fundsim._base.errors import InputError


def check_writable(path: Path) -> None:
    """Refuse a hopeless path before the work of a long run is spent on it."""
    if not os.path.isdir(path.parent):
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"cannot write {path}: it is not a regular file")


def write_atomically(path: Path, content: bytes) -> None:
    """Write beside the target, then rename over it. Links and permissions are kept."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".fundsim-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except (OSError, UnicodeError) as error:
        raise InputError(f"cannot write {path}: {getattr(error, 'strerror', error)}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()

import warnings

from click.testing import CliRunner

import fundsim as fs
from fundsim._cli.common import Commands


def test_every_distinct_warning_is_printed_once_and_in_order():
    group = Commands()

    @group.command()
    def speak():
        for message in ("first", "second", "first"):
            warnings.warn(message, fs.FundsimWarning, stacklevel=1)
        for message in ("second", "third"):
            warnings.warn(message, fs.ApproximationWarning, stacklevel=1)

    printed = CliRunner().invoke(group, ["speak"]).stderr
    assert printed == "Warning: first\nWarning: second\nWarning: third\n"

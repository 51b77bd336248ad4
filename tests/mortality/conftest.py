import pytest

from fundsim.mortality import LifeTable


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Read a table from text or bytes, by way of a file."""
    path = tmp_path_factory.mktemp("tables") / "rates.txt"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return LifeTable.read(path, **options)

    return read

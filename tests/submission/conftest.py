import pytest

from tests.hubs.conftest import hubs  # noqa: F401
from tests.submission.hubs import write_hub


@pytest.fixture
def hub(tmp_path):
    return write_hub(tmp_path / "hub")

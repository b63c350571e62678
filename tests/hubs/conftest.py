import pytest

from tests.hubs.clones import KINDS


@pytest.fixture(scope="module", autouse=True)
def no_downloads(tmp_path_factory):
    """Without the side files, which these tests do not need, a hub opens several times as fast."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HYBRIDFC_DATA", str(tmp_path_factory.mktemp("downloads")))
        yield


@pytest.fixture(scope="session")
def hubs(tmp_path_factory):
    """A whole hub of each kind, by name. Tests leave them as they are."""
    folders = {name: tmp_path_factory.mktemp(name) for name in KINDS}
    for name, folder in folders.items():
        KINDS[name].build(folder)
    return folders

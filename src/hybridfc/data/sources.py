"""The public repositories that the data sets come from, and the checksums of their files."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

MANIFEST = "manifest.txt"
MANIFEST_HEADER = "hybridfc manifest 1"


@dataclass(frozen=True)
class PinnedRepository:
    """A GitHub repository at one commit."""

    repository: str
    commit: str

    def checksum(self, path: str) -> str | None:
        """The SHA-256 of a file, if the manifest has it."""
        folder, _, name = path.rpartition("/")
        return self._folders.get(folder, {}).get(name)

    def files(self, folder: str) -> tuple[str, ...]:
        """The paths of the files that the manifest lists in `folder`."""
        return tuple(f"{folder}/{name}" for name in self._folders.get(folder, {}))

    def folders(self, parent: str) -> tuple[str, ...]:
        """The names of the folders that the manifest lists in `parent`."""
        splits = (folder.rpartition("/") for folder in self._folders)
        return tuple(name for head, _, name in splits if head == parent)

    @property
    def _folders(self) -> Mapping[str, Mapping[str, str]]:
        return _manifest().get(self.repository, {})


EPIBENCH = PinnedRepository(
    "scc-usc/covid19-forecast-bench", "61a34744a9f082c76f66db98c16552ba1b95de68"
)
AIR_TRAVEL = PinnedRepository(
    "Rose-STL-Lab/Spatiotemporal_UQ", "25831d63007ea15792bda022f761b9464500da57"
)
MIXING_PATTERNS = PinnedRepository(
    "mobs-lab/mixing-patterns", "1a28882617cab97a9578c2af8fd21d9e582e12a2"
)
FLUSION = PinnedRepository("reichlab/flusion", "ab82656e4724f1c33b4cf8b133f49befc4dc8e63")
LEGACY_FLUSIGHT = PinnedRepository(
    "cdcepi/Flusight-forecast-data", "c42804d2507ac590b4d900c28143db289f7d5645"
)
FLUSIGHT = PinnedRepository(
    "cdcepi/FluSight-forecast-hub", "92469693f9114523f877d69edd5b9d084e7218ad"
)

EUROPEAN_ILI = PinnedRepository(
    "european-modelling-hubs/flu-forecast-hub_archive", "90d89bec3829b2d4c00f54cbf6f9345d3c9d966f"
)
EUROPEAN_ARI = PinnedRepository(
    "european-modelling-hubs/ari-forecast-hub_archive", "b57c715c001b172b203c57271bdb326b4102b80d"
)
RESPINOW = PinnedRepository(
    "KITmetricslab/RESPINOW-Hub", "c0f0a7ad2ef05a13f232c08828226320338ba78b"
)
RVDSS = PinnedRepository("ai4castinghub/rvdss-forecast", "9a3b936d09e2560caef8bbd99fd6cfdac41ab15c")
RSV_NET = PinnedRepository(
    "HopkinsIDD/rsv-forecast-hub", "bd943c05ab65dd067d1d6103f7959f9c3bdaacaf"
)


@cache
def _manifest() -> dict[str, dict[str, dict[str, str]]]:
    """Checksums by repository, folder and name.

    A line `/OWNER/REPO/FOLDER` is followed by one line `SHA256 NAME` per file in that folder.
    """
    lines = files("hybridfc.data").joinpath(MANIFEST).read_text(encoding="utf-8").splitlines()
    repositories: dict[str, dict[str, dict[str, str]]] = {}
    checksums: dict[str, str] = {}
    for line in lines[lines.index(MANIFEST_HEADER) + 1 :]:
        if line.startswith("/"):
            _, owner, name, folder = line.split("/", 3)
            checksums = repositories.setdefault(f"{owner}/{name}", {}).setdefault(folder, {})
        else:
            checksum, name = line.split(" ", 1)
            checksums[name] = checksum
    return repositories

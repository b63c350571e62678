"""Write the manifest of checksums that downloads are verified against.

python -m experiments.manifest CACHE FLUSIGHT_CLONE

CACHE is a trusted, complete download cache. Of the clone, only the folders in `UNCHANGED` are taken
to equal the pinned commit; the other teams are listed by name alone.
"""

import argparse
import gzip
import hashlib
from pathlib import Path

from hybridfc.data import sources
from hybridfc.system.atomic import write_text

UNCHANGED = ("hub-config", "auxiliary-data", "model-output/MOBS-GLEAM_FLUH")


def manifest(cache: Path, clone: Path) -> str:
    """The manifest's text."""
    folders: dict[str, dict[str, str]] = {}
    for path in cache.rglob("*.gz"):
        checksums = folders.setdefault(path.parent.relative_to(cache).as_posix(), {})
        checksums[path.stem] = hashlib.sha256(gzip.decompress(path.read_bytes())).hexdigest()
    hub = sources.FLUSIGHT.repository
    for team in (clone / "model-output").glob("*/"):
        folders.setdefault(f"{hub}/model-output/{team.name}", {})
    for folder in UNCHANGED:
        folders[f"{hub}/{folder}"] = {
            path.name: hashlib.sha256(path.read_bytes()).hexdigest()
            for path in (clone / folder).iterdir()
            if path.is_file()
        }
    lines = [sources.MANIFEST_HEADER]
    for folder, checksums in sorted(folders.items()):
        lines += [f"/{folder}", *(f"{checksums[name]} {name}" for name in sorted(checksums))]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cache", type=Path)
    parser.add_argument("clone", type=Path)
    given = parser.parse_args()
    destination = Path(sources.__file__).with_name(sources.MANIFEST)
    write_text(destination, manifest(given.cache, given.clone))

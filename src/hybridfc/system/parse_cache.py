"""Parsed archives, kept so that a second run does not read the same files again."""

import io
import logging
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import fields
from functools import partial

import numpy as np

from hybridfc.core.errors import HybridfcError
from hybridfc.core.versions import Versions
from hybridfc.system.atomic import atomic_path
from hybridfc.system.fingerprints import fingerprint
from hybridfc.system.folders import mark_used, store_folder

FORMAT_VERSION = 1

Arrays = Mapping[str, np.ndarray]
log = logging.getLogger(__name__)


def cached(name: str, parse: partial[Arrays], checksums: Sequence[str | None]) -> Arrays:
    """What `parse` returns, kept for its code, its arguments and its files' `checksums`."""
    key = fingerprint([parse, checksums])
    path = store_folder() / "parsed" / f"v{FORMAT_VERSION}" / f"{name}-{key}.npz"
    mark_used(path)
    try:
        with zipfile.ZipFile(path) as stored:
            # Reading a member whole verifies its CRC, which NumPy's own reader may stop short of.
            return {
                member.removesuffix(".npy"): np.load(io.BytesIO(stored.read(member)))
                for member in stored.namelist()
            }
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile):
        pass  # Absent or damaged, so it is parsed anew.
    arrays = parse()
    try:
        with atomic_path(path) as unfinished:
            np.savez(unfinished, allow_pickle=False, **arrays)
    except HybridfcError as error:
        log.warning("the parsed data is not kept: %s", error)
    return arrays


def pack_versions(versions: Versions) -> dict[str, np.ndarray]:
    """An archive's series as plain arrays."""
    return {field.name: np.asarray(getattr(versions, field.name)) for field in fields(Versions)}


def unpack_versions(arrays: Arrays) -> Versions:
    """The inverse of `pack_versions`. Further arrays are ignored."""
    records = {field.name: arrays[field.name] for field in fields(Versions) if field.name != "step"}
    return Versions(step=int(arrays["step"]), **records)

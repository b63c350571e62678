"""The download cache: files pinned by commit, checked, and kept as `OWNER/REPO/PATH.gz`."""

import gzip
import hashlib
import logging
import zlib
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from rich.console import Console
from rich.progress import track

from hybridfc.core.errors import HybridfcError
from hybridfc.data.network import DownloadError, NotPublishedError, download
from hybridfc.data.sources import PinnedRepository
from hybridfc.system.atomic import write_bytes
from hybridfc.system.folders import download_folder

PARALLEL_DOWNLOADS = 8

Loaded = TypeVar("Loaded")
log = logging.getLogger(__name__)


def cached_path(source: PinnedRepository, path: str) -> Path:
    """Where the cache keeps a file."""
    return download_folder() / source.repository / f"{path}.gz"


def read(source: PinnedRepository, path: str) -> bytes:
    """A file's content. It is downloaded if the cache lacks it or holds a damaged copy."""
    location, checksum = cached_path(source, path), source.checksum(path)
    if (content := _intact_content(location, checksum)) is not None:
        return content
    try:
        content = download(source.repository, source.commit, path, checksum)
        write_bytes(location, gzip.compress(content, compresslevel=6, mtime=0))
    except NotPublishedError:
        raise
    except HybridfcError as error:
        state = "holds a damaged copy" if location.exists() else "lacks this file"
        raise DownloadError(
            f"{error} (the cache {download_folder()}, which HYBRIDFC_DATA names, {state})"
        ) from error
    return content


def fetch(source: PinnedRepository, paths: Sequence[str], description: str) -> None:
    """Download the files that the cache lacks, several at a time, with a progress bar."""
    missing = [path for path in paths if not cached_path(source, path).exists()]
    if not missing:
        return
    console = Console(stderr=True)
    pool = ThreadPoolExecutor(PARALLEL_DOWNLOADS)
    try:
        downloads = [pool.submit(lambda path: len(read(source, path)), path) for path in missing]
        for finished in track(downloads, f"Downloading {description}", console=console):
            finished.result()
    finally:
        pool.shutdown(cancel_futures=True)


def if_available(load: Callable[[], Loaded], what: str) -> Loaded | None:
    """Load something that a run can do without; warn if it cannot be downloaded."""
    try:
        return load()
    except DownloadError as error:
        log.warning("going on without %s: %s", what, error)
        return None


def _intact_content(location: Path, checksum: str | None) -> bytes | None:
    try:
        content = gzip.decompress(location.read_bytes())
    except (OSError, EOFError, zlib.error):
        return None
    if checksum is None:
        return content or None
    return content if hashlib.sha256(content).hexdigest() == checksum else None

"""Fetching one file from GitHub's raw host or from a mirror of it, with retries."""

import hashlib
import logging
import os
import time
from contextlib import nullcontext
from http import HTTPStatus
from threading import current_thread, main_thread
from typing import TYPE_CHECKING
from urllib.parse import quote

from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn

from hybridfc.core.errors import HybridfcError

if TYPE_CHECKING:
    from requests import Response

URL_VARIABLE = "HYBRIDFC_DOWNLOAD_URL"
DEFAULT_URL = "https://raw.githubusercontent.com"
PAUSES_BEFORE_RETRIES = (0.5, 2.0)
CHUNK_BYTES = 2**16
CONNECT_SECONDS = 10
READ_SECONDS = 60
SECONDS_UNREACHABLE = 60
# For a server that throttles without saying for how long. GitHub asks for a minute at least.
PAUSES_WHEN_THROTTLED = (5.0, 15.0, 60.0, 60.0, 120.0)
LONGEST_PAUSE = 300

# By server. Parallel downloads share them, so that one refusal holds back all.
_unreachable_until: dict[str, float] = {}
_throttled_until: dict[str, float] = {}

log = logging.getLogger(__name__)


class DownloadError(HybridfcError):
    """A file could not be downloaded."""


class NotPublishedError(DownloadError):
    """The server says that there is no such file."""


class _TransientError(Exception):
    """One attempt failed, and another might not."""


class _NoConnectionError(_TransientError):
    """The server did not answer at all."""


class _ThrottledError(_TransientError):
    """The server asks for a pause, of `seconds` if it says so."""

    def __init__(self, status: int, seconds: float | None) -> None:
        super().__init__(f"the server answered {status}")
        self.seconds = seconds


def download(repository: str, ref: str, path: str, checksum: str | None = None) -> bytes:
    """The whole content of a file, which matches its SHA-256 `checksum` if one is given."""
    base = (os.environ.get(URL_VARIABLE) or DEFAULT_URL).rstrip("/")
    if base == "off":
        raise DownloadError(f"cannot download {repository}/{path}: {URL_VARIABLE} is off")
    url = f"{base}/{repository}/{quote(ref)}/{quote(path)}"
    # Without a network, each further file would wait out all its retries.
    if time.monotonic() < _unreachable_until.get(base, 0.0):
        raise DownloadError(f"cannot download {url}: no connection")
    pauses, long_pauses = iter(PAUSES_BEFORE_RETRIES), iter(PAUSES_WHEN_THROTTLED)
    while True:
        _wait_for(base, url)
        try:
            return _attempt(url, checksum)
        except _ThrottledError as refusal:
            usual = next(long_pauses, None)
            seconds = usual if refusal.seconds is None else refusal.seconds
            if usual is None or seconds is None:
                # A server that refuses to the end is left alone, for other files too.
                seconds = max(seconds or 0, 2 * LONGEST_PAUSE)
            _throttled_until[base] = max(_throttled_until.get(base, 0), time.monotonic() + seconds)
            if 1 < seconds <= LONGEST_PAUSE:
                log.warning("%s: waiting %d s", refusal, seconds)
        except _TransientError as fault:
            if (pause := next(pauses, None)) is None:
                if isinstance(fault, _NoConnectionError):
                    _unreachable_until[base] = time.monotonic() + SECONDS_UNREACHABLE
                raise DownloadError(f"cannot download {url}: {fault}") from fault
            time.sleep(pause)


def _wait_for(base: str, url: str) -> None:
    while (seconds := _throttled_until.get(base, 0.0) - time.monotonic()) > 0:
        if seconds > LONGEST_PAUSE:
            raise DownloadError(
                f"cannot download {url}: the server limits requests (429); "
                f"try again in {seconds / 60:.0f} minutes, or use a clone"
            )
        time.sleep(seconds)


def _retry_after(response: "Response") -> float | None:
    """The pause that a response asks for, as a number of seconds or as a date."""
    from urllib3.exceptions import InvalidHeader
    from urllib3.util import Retry

    try:
        return Retry().get_retry_after(response.raw)
    except InvalidHeader:
        return None


def _attempt(url: str, checksum: str | None) -> bytes:
    import requests  # Slow to import, and a complete cache never needs it.

    try:
        with requests.get(url, stream=True, timeout=(CONNECT_SECONDS, READ_SECONDS)) as response:
            if response.status_code == HTTPStatus.NOT_FOUND:
                raise NotPublishedError(f"cannot download {url}: there is no such file")
            if response.status_code != HTTPStatus.OK:
                pause = _retry_after(response)
                if response.status_code == HTTPStatus.TOO_MANY_REQUESTS or pause is not None:
                    raise _ThrottledError(response.status_code, pause)
                raise _TransientError(f"the server answered {response.status_code}")
            content = _receive(response, url.rpartition("/")[2])
    except (requests.ConnectionError, requests.Timeout) as error:
        raise _NoConnectionError("no connection") from error
    except ValueError as error:
        raise DownloadError(f"cannot download {url}: {URL_VARIABLE} is no web address") from error
    except requests.RequestException as error:
        raise _TransientError("the transfer broke off") from error
    if checksum is not None and hashlib.sha256(content).hexdigest() != checksum:
        raise _TransientError("it does not match its checksum")
    return content


def _receive(response: "Response", name: str) -> bytes:
    console = Console(stderr=True)
    # Downloads in other threads share their caller's progress bar.
    shown = console.is_terminal and current_thread() is main_thread()
    columns = (TextColumn(f"Downloading {name}", markup=False), BarColumn(), DownloadColumn())
    chunks = []
    with Progress(*columns, console=console, transient=True) if shown else nullcontext() as bar:
        task = bar.add_task(name, total=response.raw.length_remaining) if bar else None
        for chunk in response.iter_content(CHUNK_BYTES):
            chunks.append(chunk)
            if bar and task is not None:
                bar.update(task, completed=response.raw.tell())
    if response.raw.length_remaining:
        raise _TransientError("the transfer broke off")
    return b"".join(chunks)

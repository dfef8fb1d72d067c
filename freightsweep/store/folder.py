"""The files of a store, on a disk or behind an fsspec URL.

Everything above this module relies on one promise, which object stores keep as well as disks do:
a file is replaced whole or not at all. Nothing renames a folder.
"""

import contextlib
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from freightsweep.atomic import staged
from freightsweep.errors import Finding, InputError

# The store's own files: inputs, lease, failures and journal.
PRIVATE = "_freightsweep"


class LocalFolder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).expanduser().absolute()  # links may lead elsewhere on a worker
        self.url = str(self.path)

    def __str__(self) -> str:
        here = Path.cwd()
        return str(self.path.relative_to(here) if here in self.path.parents else self.path)

    def is_file(self) -> bool:
        return self.path.is_file()

    def names(self, key: str = "") -> list[str]:
        try:
            return [entry.name for entry in os.scandir(self.path / key)]
        except (FileNotFoundError, NotADirectoryError):
            return []

    def read(self, key: str) -> bytes | None:
        try:
            return (self.path / key).read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None

    def read_many(self, keys: Iterable[str]) -> list[bytes | None]:
        return [self.read(key) for key in keys]

    def write(self, files: Mapping[str, bytes]) -> None:
        for key, content in files.items():
            try:
                self._replace(self.path / key, content)
            except OSError as error:
                raise OSError(error.errno, error.strerror, self.url) from error

    def _replace(self, target: Path, content: bytes) -> None:
        with staged(target, self.path / PRIVATE) as file:
            file.write(content)

    def remove(self, keys: Iterable[str]) -> None:
        for key in keys:
            (self.path / key).unlink(missing_ok=True)

    def remove_if_empty(self, key: str) -> None:
        with contextlib.suppress(OSError):
            (self.path / key).rmdir()

    def for_zarr(self) -> Any:
        return self.url


class RemoteFolder:
    def __init__(self, url: str) -> None:
        import fsspec

        self.url = url.rstrip("/")
        try:
            # A cached listing would hide what other processes have written.
            self._fs, self._root = fsspec.core.url_to_fs(self.url, use_listings_cache=False)
        except (ImportError, ValueError) as error:
            fix = "For s3://, install this package's `s3` extra; for others, their fsspec driver."
            raise InputError(Finding(url, f"{str(error).rstrip('.')}.", fix)) from None

    def __str__(self) -> str:
        return self.url

    def is_file(self) -> bool:
        with self._as_os_errors():
            return bool(self._fs.isfile(self._root))

    def names(self, key: str = "") -> list[str]:
        with self._as_os_errors(), contextlib.suppress(FileNotFoundError):
            folder = f"{self._root}/{key}".rstrip("/")
            paths = (path.rstrip("/") for path in self._fs.ls(folder, detail=False))
            return [path.rpartition("/")[2] for path in paths if path != folder]
        return []

    def read(self, key: str) -> bytes | None:
        return self.read_many([key])[0]

    def read_many(self, keys: Iterable[str]) -> list[bytes | None]:
        paths = [f"{self._root}/{key}" for key in keys]
        whole = [None] * len(paths)
        with self._as_os_errors():
            found = self._fs.cat_ranges(paths, whole, whole, on_error="return")
            for result in found:
                if isinstance(result, Exception) and not isinstance(result, FileNotFoundError):
                    raise result
        return [None if isinstance(result, Exception) else result for result in found]

    def write(self, files: Mapping[str, bytes]) -> None:
        contents = {f"{self._root}/{key}": content for key, content in files.items()}
        with self._as_os_errors():
            if not self._fs.async_impl:  # the asynchronous ones are object stores, without folders
                for parent in {path.rpartition("/")[0] for path in contents}:
                    self._fs.makedirs(parent, exist_ok=True)
            self._fs.pipe(contents)

    def remove(self, keys: Iterable[str]) -> None:
        for key in keys:
            with self._as_os_errors(), contextlib.suppress(FileNotFoundError):
                self._fs.rm_file(f"{self._root}/{key}")

    def remove_if_empty(self, key: str) -> None:
        if not self._fs.async_impl and not self.names(key):
            with contextlib.suppress(OSError):
                self._fs.rmdir(f"{self._root}/{key}")

    def for_zarr(self) -> Any:
        from zarr.storage import FsspecStore

        options = {"use_listings_cache": False}
        return FsspecStore.from_url(self.url, storage_options=options, read_only=True)

    @contextlib.contextmanager
    def _as_os_errors(self) -> Iterator[None]:
        """Each driver has exceptions of its own, for a missing key or a refused connection."""
        try:
            yield
        except Exception as error:
            raise OSError(getattr(error, "errno", None), str(error), self.url) from error


Folder = LocalFolder | RemoteFolder


def open_folder(location: str | os.PathLike[str]) -> Folder:
    text = os.fspath(location).removeprefix("file://")
    return RemoteFolder(text) if "://" in text else LocalFolder(text)

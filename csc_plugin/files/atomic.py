"""Replaces files atomically, so that a crash, a kill or a full disk leaves the old one intact."""

from __future__ import annotations

import os
import secrets
import shutil
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ..errors import InputError

_DATABASES = (".gpkg", ".sqlite")


def check_replaceable(path: str | Path, overwrite: bool, inputs: Iterable[str | Path] = ()) -> None:
    """Raise InputError if `path` must not or cannot be written, or is open in another program."""
    check_permitted(Path(path), overwrite, inputs)
    check_not_in_use(Path(path))


def check_permitted(path: Path, overwrite: bool, inputs: Iterable[str | Path] = ()) -> None:
    """Like `check_replaceable`, but without the test of whether the file is in use."""
    try:
        if path.exists():
            _check_existing(path, overwrite, inputs)
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}. Create it first.")
        # Permission bits do not reveal a read-only disk or root's rights, so try to write.
        _scratch_folder(path.resolve().parent).rmdir()
    except OSError as error:
        raise _write_error(path, error) from error


def _check_existing(path: Path, overwrite: bool, inputs: Iterable[str | Path]) -> None:
    if not path.is_file():
        raise InputError(f"Cannot write {path}: it is a folder or a device. Give the name of a file.")
    if any(Path(source).exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path} is an input of this run, and an input is never replaced. Use another name.")
    if not overwrite:
        raise InputError(f"{path} already exists. Use another name, or replace it with --overwrite.")
    if not os.access(path, os.W_OK):
        raise InputError(f"Cannot write {path}: it is read-only. Use another name.")


def check_not_in_use(path: Path) -> None:
    """Raise InputError if another program has the file open.

    Windows cannot replace an open file. Other systems can, but that program's later edits would be lost.
    """
    if path.is_file() and (_is_held_open(path) or _is_locked_database(path)):
        raise InputError(
            f"Cannot write {path}: it is open in another program, or is being edited in QGIS. "
            "Save any edits and close it there, or use another name."
        )


def _is_held_open(path: Path) -> bool:
    try:
        path.rename(path)  # This changes nothing, but fails on Windows if the file is open.
    except OSError as error:
        return isinstance(error, PermissionError)
    return False


def _is_locked_database(path: Path) -> bool:
    if path.suffix.lower() not in _DATABASES:
        return False
    try:
        with closing(sqlite3.connect(path, timeout=0.5)) as database:
            database.execute("PRAGMA locking_mode = EXCLUSIVE")
            database.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        return "locked" in str(error)
    return False


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a temporary path. If the block raises no error, the file there replaces `path`."""
    path = Path(path).resolve()
    with staging(path) as folder:
        yield folder / path.name


@contextmanager
def staging(path: Path) -> Iterator[Path]:
    """Yield an empty folder. If the block raises no error, its files move to the folder of `path`.

    All are flushed to disk first, and each is then moved atomically.
    """
    try:
        folder = _scratch_folder(path.parent)
        try:
            yield folder
            files = sorted(folder.iterdir())
            for file in filter(Path.is_file, files):
                _flush(file)
            for file in files:
                _move_over(file, path.parent / file.name)
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    except OSError as error:
        raise _write_error(path, error) from error


def _scratch_folder(parent: Path) -> Path:
    # A rename is atomic only within one file system, so the system's temporary folder will not do.
    # Nor will mkdtemp: on Windows it all but hangs in a read-only folder, and makes the files private.
    folder = parent / f".csc-{secrets.token_hex(4)}"
    folder.mkdir()
    return folder


def _flush(file: Path) -> None:
    with file.open("rb+") as stream:
        os.fsync(stream.fileno())


def _move_over(new: Path, old: Path) -> None:
    if old.exists():
        shutil.copymode(old, new)
    new.replace(old)
    if old.suffix.lower() in _DATABASES:
        # SQLite would apply the old file's journal to the new file, and corrupt it.
        for ending in ("-wal", "-shm", "-journal"):
            Path(f"{old}{ending}").unlink(missing_ok=True)


def _write_error(path: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write {path}: {str(error.strerror or error).rstrip('.')}. Check that the disk has room, "
        "that you may write to the folder and that no other program holds the file open."
    )

"""The folder that holds a result. A new result replaces an earlier one, and nothing else."""

import hashlib
import itertools
import logging
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

from hbfem.errors import InputError
from hbfem.io.archive import files_beside, write_archive

ARCHIVE = "result.npz"
SUMMARY = "result.json"

Writer = Callable[[Path], object]

_log = logging.getLogger(__name__)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _is_summary(path: Path) -> bool:
    with path.open("rb") as file:
        return b'"hbfem_version"' in file.read(200)


def check_folder(folder: Path) -> None:
    """Raise unless a result can be stored in `folder`. Nothing is left behind."""
    try:
        nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
        tempfile.TemporaryFile(dir=nearest).close()
        if (folder / SUMMARY).exists() and not _is_summary(folder / SUMMARY):
            raise InputError(f"{folder / SUMMARY} is not hbfem's: move it, or choose another folder")
    except OSError as error:
        raise InputError(f"{folder}: cannot write there ({error.strerror}); choose another folder") from None
    _earlier_files(folder)


def _earlier_files(folder: Path) -> set[str]:
    """What an earlier result wrote here, leaving out whatever the user has changed since."""
    if not (folder / ARCHIVE).exists():
        return set()
    try:
        digests = files_beside(folder / ARCHIVE)
    except InputError as error:
        raise InputError(f"{error}. Move it, or choose another folder") from None
    present = (path for path in folder.iterdir() if path.name in digests and path.is_file())
    return {path.name for path in present if _digest(path) == digests[path.name]}


def _free_name(folder: Path, name: str, replaceable: set[str]) -> str:
    wanted = Path(name)
    numbered = (f"{wanted.stem}-{number}{wanted.suffix}" for number in itertools.count(2))
    names = itertools.chain([name], numbered)
    free = next(each for each in names if each in replaceable or not (folder / each).exists())
    if free != name:
        _log.warning("%s is yours, so it was left alone and %s was written instead", folder / name, free)
    return free


def write_folder(folder: Path, content: object, writers: Mapping[str, Writer]) -> dict[str, Path]:
    """Store `content` and one file for each of `writers`, and tell where each file went.

    Every file is finished in a scratch folder first, so a failure leaves an earlier result as it was.
    """
    check_folder(folder)
    earlier = _earlier_files(folder)
    names = {name: _free_name(folder, name, earlier | {SUMMARY}) for name in writers}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as scratch_name:
            scratch = Path(scratch_name)
            for name, write in writers.items():
                write(scratch / names[name])
            digests = {name: _digest(scratch / name) for name in names.values()}
            write_archive(scratch / ARCHIVE, content, digests)
            for name in (*digests, ARCHIVE):
                (scratch / name).replace(folder / name)
        for name in earlier - set(digests):
            if not name.endswith(".msh"):  # a case file may have taken it as its mesh
                (folder / name).unlink()
    except OSError as error:
        raise InputError(f"{folder}: cannot store the result ({error.strerror})") from None
    return {name: folder / place for name, place in names.items()}

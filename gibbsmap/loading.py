"""Open a system by its path, or by its name in the library."""

import os
from collections.abc import Iterable
from pathlib import Path

from .errors import ExpressionError, GibbsmapError, suggestion
from .files import StrPath
from .formats import system_file
from .system import System


def library_folder() -> Path:
    """The ready systems: inside the installed package, or beside it in a checkout."""
    package = Path(__file__).parent
    return package / "expressions" if (package / "expressions").is_dir() else package.parent / "expressions"


def library_names() -> list[str]:
    return sorted(path.stem for path in library_folder().glob("*.toml"))


def _locate(source: StrPath) -> StrPath:
    if not isinstance(source, str | os.PathLike):
        raise GibbsmapError(f"{source!r:.80} is not a path or a library name. Give text, such as 'water-ethanol'.")
    name = os.fspath(source)
    if os.path.isfile(os.path.expanduser(name)):
        return source
    names = library_names()
    if name.casefold() in names:
        return library_folder() / f"{name.casefold()}.toml"
    if os.sep in name or Path(name).suffix:
        return source
    if reordered := [known for known in names if set(known.split("-")) == set(name.casefold().split("-"))]:
        raise GibbsmapError(
            f"The library has no {name!r}, but it has {reordered[0]!r}, in which the components are in the other order."
        )
    raise GibbsmapError(
        f"{name!r} is neither a file nor a system of the library.{suggestion(name, names)} `gibbsmap "
        "list` shows the library; for a mixture, put spaces between the substance names, as in: ethanol water."
    )


def load(source: StrPath, components: Iterable[str] | None = None, phases: Iterable[str] | None = None) -> System:
    """The system in a system file, in the library, or in a TDB file.

    `components` picks the elements of a TDB file, and `phases` keeps only those phases.
    """
    path = _locate(source)
    if Path(path).suffix.casefold() == ".tdb":
        from .databases import read_tdb

        return read_tdb(path, components, phases)
    if components is not None:
        raise GibbsmapError("A system file names its own components. Give `components` only for a TDB file.")
    try:
        system = System.from_record(system_file.read(path))
    except ExpressionError as error:
        raise ExpressionError(f"{os.fspath(source)}: {error}", error.owner, error.text, error.position) from None
    return system if phases is None else system.only(phases)

"""The options that name or type a system."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .. import units
from ..errors import GibbsmapError, warn
from ..formats import phase_keys
from .application import supply
from .console import say
from .options import Model, Settings, Vapour, assignments, feed, number_or_text, settings, vapour_kind

if TYPE_CHECKING:
    from ..system import System
else:  # typer reads every annotation, and the help must not wait for numpy
    System = Any

Source = Annotated[
    list[str] | None,
    typer.Argument(metavar="[SYSTEM]...", help="A system file, a TDB file, a library name, or substance names."),
]
Phases = Annotated[
    list[str] | None,
    typer.Option(
        "--phase",
        help='A typed phase, as "L=-T*Sid"; or one of its keys, as L.state=fluid or "L.internal=0<v<1". '
        "May be repeated.",
    ),
]
Components = Annotated[
    list[str] | None, typer.Option("--components", "-c", help="The components of typed phases or a TDB file: -c AL ZN.")
]
Solids = Annotated[bool, typer.Option("--solids", help="Add the pure solids, for substance names.")]
Only = Annotated[
    list[str] | None, typer.Option("--only", help="Keep this phase, and leave out the rest. May be repeated.")
]


def _typed_phases(items: list[str]) -> dict[str, Any]:
    """NAME=G is a phase, and NAME.KEY=TEXT one of its other keys."""
    texts = assignments(items, "--phase")
    entries: dict[str, Any] = {}
    for name, text in texts.items():
        owner, _, key = name.rpartition(".")
        if owner in texts and key.isalpha() and key not in phase_keys.EXAMPLES:
            raise GibbsmapError(f"A phase has no key {key!r}. Its keys are {', '.join(phase_keys.EXAMPLES)}.")
        if not owner or key not in phase_keys.EXAMPLES:
            entries[name] = {"G": text} | entries.get(name, {})
        elif owner in texts:
            entries.setdefault(owner, {})[key] = phase_keys.read(key, text)
        else:
            raise GibbsmapError(f'--phase {name} is a key of no phase. Add --phase "{owner}=...", with its G.')
    return entries


def _is_substance(name: str) -> bool:
    from ..loading import library_names

    if Path(name).suffix.isascii() and Path(name).suffix[1:].isalpha():
        return False
    if Path(name).expanduser().is_file() or name.casefold() in library_names():
        return False
    from ..substances.pure import known

    return known(name) is not None


def _open_system(
    source: Source = None,
    phase: Phases = None,
    parameters: Settings = None,
    components: Components = None,
    model: Model = None,
    vapour: Vapour = None,
    solids: Solids = False,
    phases: Only = None,
) -> System:
    where = settings(parameters)
    source = list(source or ())
    if components and (phase or any(name.casefold().endswith(".tdb") for name in source)):
        # In "--components AL ZN" only the first name belongs to the option.
        files = [name for name in source if Path(name).suffix.casefold() in (".tdb", ".toml")]
        source, components = files, [*components, *(name for name in source if name not in files)]
    if stray := [word for word in source[0 if phase else 1 :] if units.is_unit(word)]:
        raise GibbsmapError(f"{stray[0]!r} stands alone. Write a unit right after its number, as -P 1atm or -T 25C.")
    if bool(source) == bool(phase):
        raise GibbsmapError(
            'Name a system, or type its phases with --phase "L=...", but not both. `gibbsmap list` shows the library.'
        )
    named = len(source) > 1 or (bool(source) and _is_substance(source[0]))
    if (model or vapour or solids) and not named:
        raise GibbsmapError("--model, --vapour and --solids go with substance names. Leave them out here.")
    if phase:
        from .. import system as systems

        system = systems.System(_typed_phases(phase), components=components or None, where=where)
        texts = " ".join([*phase, *map(str, where.values())])
        for name in (name for name in where if name not in texts):
            warn(f"No phase uses {name!r}, so --set {name}=... has no effect.")
        return system.only(phases) if phases else system
    if not named:
        from ..loading import load

        return load(source[0], components=components or None, phases=phases or None).with_parameters(**where)
    if components:
        raise GibbsmapError("The substance names are the components already. Leave out --components.")
    from ..models import mixture

    system = mixture(*source, model=model, vapour=vapour_kind(vapour), solids=solids, parameters=where)
    return system.only(phases) if phases else system


takes_system = supply("system", _open_system, both=["phases"])


def warmed(system: System, heat_capacities: str | None) -> System:
    """The system with --heat-capacities, which are in the components' order or by name."""
    if heat_capacities is None:
        return system
    if "=" in heat_capacities:
        return system.with_heat_capacities(feed(heat_capacities, system.components))
    return system.with_heat_capacities([number_or_text(word) for word in heat_capacities.split(",")])


def print_origin(system: System) -> None:
    """Say what the system is, and where its numbers come from."""
    if lines := [*system.description.splitlines(), *(f"Source: {source}" for source in system.sources)]:
        say("\n".join(["", *lines]))

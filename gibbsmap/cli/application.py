"""The typer application, its help, and the way in which subcommands share options."""

import functools
import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any, get_args

import typer
from typer.core import TyperGroup

from .console import FLAGS

# The modules of `commands`, under their headings in the help.
SECTIONS = {
    "Diagrams": ("diagram", "projection", "ternary", "workbench"),
    "Equilibrium at given conditions": ("questions",),
    "Freezing, distillation and heat": ("paths",),
    "The textbook's pictures": ("pictures",),
    "Systems and substances": ("library", "gallery", "database"),
    "Measured data": ("fit", "practical"),
    "Many diagrams": ("batch",),
}
_VALUES = {int: "N", float: "NUMBER", str: "TEXT", Path: "FILE"}


class _Sections(TyperGroup):
    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        found = super().resolve_command(ctx, args)
        FLAGS.clear()
        FLAGS.update({it.name: it for it in getattr(found[1], "params", ()) if it.opts[0].startswith("-")})
        FLAGS.update({"where": FLAGS["parameters"]} if "parameters" in FLAGS else {})
        return found

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for heading, modules in SECTIONS.items():
            rows = [
                (name, command.get_short_help_str(200))
                for module in modules
                for name, command in self.commands.items()
                if command.callback.__module__.endswith(f".{module}")
            ]
            with formatter.section(heading):
                formatter.write_dl(rows)


app = typer.Typer(
    cls=_Sections, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)

Command = Callable[..., None]


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print("gibbsmap", version("gibbsmap"))
        raise typer.Exit


@app.callback()
def gibbsmap(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Draw phase diagrams of substances by name, of alloy databases, or of Gibbs energies that you type."""


def supply(
    name: str, provider: Callable[..., Any], both: Iterable[str] = (), without: Iterable[str] = ()
) -> Callable[[Command], Command]:
    """Give a command the provider's options in place of its parameter `name`, which gets what the provider returns.

    An option that both have is the command's alone, unless it is named in `both`. Those in `without`
    are not offered.
    """

    def decorate(command: Command) -> Command:
        own = _options(command)
        shared = {key: option for key, option in _options(provider).items() if key not in without}
        del own[name]
        provided = [key for key in shared if key not in own or key in both]

        @functools.wraps(command)
        def run(**given: Any) -> None:
            command(**{name: provider(**{key: given[key] for key in provided})}, **{key: given[key] for key in own})

        options = {**shared, **own}
        run.__signature__ = inspect.Signature(list(options.values()))  # type: ignore[attr-defined]
        run.__annotations__ = {key: option.annotation for key, option in options.items()}
        return run

    return decorate


def _options(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    parameters = inspect.signature(function, eval_str=True).parameters
    return {name: parameter.replace(kind=parameter.KEYWORD_ONLY) for name, parameter in parameters.items()}


def name_values() -> None:
    """Let the help say what an option takes in a plain word. typer's own are Python's, such as <list[str]>."""

    def words(kind: Any) -> list[str]:
        return [_VALUES[kind]] if kind in _VALUES else [word for part in get_args(kind) for word in words(part)]

    for command in app.registered_commands:
        for option in _options(command.callback).values():  # type: ignore[arg-type]
            kind, info = get_args(option.annotation)
            if isinstance(info, typer.models.OptionInfo) and not info.metavar:
                info.metavar = " ".join(words(kind)) or None

"""gibbsmap gallery: a picture of every system of the library, and of every other kind of result."""

import contextlib
import io
import shlex
from pathlib import Path
from typing import Annotated

import typer

from ... import files
from ...errors import GibbsmapError
from ..application import app
from ..console import say

# What each picture shows, and its command, whose second word names a system of the library or a substance.
EXAMPLES = {
    "one-substance": (
        "Ice is lighter than water, so its melting line leans to the left.",
        "projection water",
    ),
    "projection": (
        "An azeotrope runs from a line of three phases up to the critical line.",
        'projection "carbon dioxide" ethane --model peng-robinson -T 170..320 -P 0..90',
    ),
    "surfaces": (
        "Each diagram of a binary is a slice through its surfaces. Save it as html to turn it.",
        "surfaces ethane heptane --model peng-robinson -T 250..560 -P 1..100 --slice-T 430",
    ),
    "envelope": (
        "Between its critical point and its cricondentherm, this gas condenses as the pressure falls.",
        "envelope methane propane pentane --model peng-robinson -x 0.8,0.15,0.05",
    ),
    "scheil-freezing": (
        "The solid does not react once it has formed, so the liquid passes the peritectic and reaches the eutectic.",
        "path peritectic-compound -x 0.3 --remove solid",
    ),
    "simple-distillation": (
        "Two liquids boil at one temperature until one is gone. Then the liquid moves towards pure butanol.",
        "path water-butanol -x 0.3 --remove vapour -P 1atm --T-unit C",
    ),
    "residue-map": (
        "Four distillation regions meet at a ternary saddle.",
        "residue-map acetone-chloroform-methanol -P 1atm --T-unit C",
    ),
    "liquidus-map": (
        "The regions of the three solids meet at a ternary eutectic.",
        "liquidus-map naphthalene-biphenyl-phenanthrene --T-unit C",
    ),
    "profile-along-t": (
        "The enthalpy jumps by the latent heat at a eutectic and at a peritectic.",
        "profile peritectic-compound -x 0.54 -T 500..850 --show H,Cp,driving_forces --heat-capacities 30,30",
    ),
    "profile-along-x": (
        "Activities are constant across a miscibility gap.",
        "profile water-butanol -T 25C -P 1atm --show activities,G --reference L",
    ),
    "enthalpy-diagram": (
        "In the plane of enthalpy and composition, a eutectic is a triangle.",
        "enthalpy-diagram eutectic --heat-capacities 28,28",
    ),
}


@app.command()
def gallery(
    folder: Annotated[Path, typer.Argument(help="Where to write gallery.md and images/gallery/.")] = Path("gallery"),
) -> None:
    """Draw every system of the library, with a page that shows them."""
    from ...loading import library_names, load

    pictures = folder / "images" / "gallery"
    try:
        pictures.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise GibbsmapError(f"Cannot make {pictures}: {error.strerror}. Choose a writable folder.") from None
    page = [
        "# Gallery",
        "Every system of the library, drawn with no options by `gibbsmap gallery docs`. `gibbsmap diagram NAME` solves "
        "one, and `gibbsmap show NAME` prints its file, with the sources of its numbers.",
    ]
    for name in library_names():
        system = load(name)
        system.diagram().save(pictures / f"{name}.png", dpi=90)
        page += [f"## {name}", system.description, f"![{name}](images/gallery/{name}.png)"]
    page += ["# Beyond the diagram", "Each picture is drawn by the command above it, with `-o picture.png` added."]
    for name, (about, line) in EXAMPLES.items():
        with contextlib.redirect_stdout(io.StringIO()):
            app([*shlex.split(line), "-o", str(pictures / f"{name}.png"), "--dpi", "90"], standalone_mode=False)
        page += [f"## {name}", about, f"`gibbsmap {line}`", f"![{name}](images/gallery/{name}.png)"]
    files.write_text(folder / "gallery.md", "\n\n".join(page) + "\n")
    say(f"Wrote {folder / 'gallery.md'} and its pictures.")

"""Fonts for names in any script."""

import matplotlib
from matplotlib import font_manager


def _lacks(path: str, letters: set[str]) -> set[str]:
    try:
        font = font_manager.get_font(path)
    except (OSError, RuntimeError):  # removed since matplotlib listed it
        return letters
    return {letter for letter in letters if not font.get_char_index(ord(letter))}


def cover(text: str) -> None:
    """Add to matplotlib's font families any installed ones that have letters of the text which they lack."""
    families = list(matplotlib.rcParams["font.family"])
    missing = {letter for letter in text if not letter.isascii()}
    missing = _lacks(font_manager.findfont(font_manager.FontProperties()), missing) if missing else missing
    if not missing:
        return
    upright = [font for font in font_manager.fontManager.ttflist if font.style == "normal"]
    for font in sorted(upright, key=lambda font: (font.name != "DejaVu Sans", "Sans" not in font.name, font.name)):
        if missing and not font.name.startswith("Last Resort") and (still := _lacks(font.fname, missing)) != missing:
            families.append(font.name)
            missing = still
    matplotlib.rcParams["font.family"] = families

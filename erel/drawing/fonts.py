"""Whether the installed fonts can paint a picture's texts. Graphviz would silently draw boxes."""

import unicodedata
import warnings
from collections.abc import Iterable

from erel.wording import listed

# Every text font has Latin-1, and these signs of our own.
_LAST_COMMON, _OWN = 0xFF, "“”…"
# Marks that join or vary other characters, and spaces, are not painted.
_UNPAINTED = ("Cf", "Zs")
_VARIATION_SELECTORS = range(0xFE00, 0xFE10)


def warn_of_missing_glyphs(texts: Iterable[str]) -> None:
    """Warn if no installed font has some of the characters."""
    texts = list(dict.fromkeys(texts))
    unusual = {
        character
        for character in set("".join(texts)) - set(_OWN)
        if ord(character) > _LAST_COMMON
        and ord(character) not in _VARIATION_SELECTORS
        and unicodedata.category(character) not in _UNPAINTED
    }
    if missing := unusual and _in_no_font(unusual):
        spoilt = [text for text in texts if missing & set(text)]
        warnings.warn(
            f"no installed font has {listed(sorted(missing), 5)}, so the picture shows boxes in "
            f"{listed(spoilt, 3)}; install a font that has them, such as one of the Noto family, "
            "or write an .svg, which uses the fonts of whoever opens it",
            stacklevel=5,
        )


def _in_no_font(characters: set[str]) -> set[str]:
    from matplotlib.font_manager import findSystemFonts
    from matplotlib.ft2font import FT2Font

    for path in sorted(findSystemFonts()):
        try:
            font = FT2Font(path)
        except (OSError, RuntimeError):
            continue
        characters = {each for each in characters if not font.get_char_index(ord(each))}
        if not characters:
            break
    return characters

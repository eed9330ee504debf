"""Names as every reader cleans them."""

import re
import unicodedata

# White space, and the invisible marks that copying from web pages and joining files leave behind.
_PADDING = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\u200b\u200e\u200f\u2060\ufeff"


# Forms that differ only in how they are set: no-break and other spaces, and full or half width.
# The rest of Unicode's compatibility forms carry meaning, as in "m²", and stay.
_TYPOGRAPHY = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000\uff01-\uffee]+")

# What databases, spreadsheets and data frames write for a value that they do not have.
MISSING = (
    *("null", "(null)", "<null>", "[null]", "\\n", "nil", "none", "undefined", "unknown", "-", "?"),
    *("na", "n/a", "<na>", "nan", "nat", "#n/a", "#nv", "#value!", "#ref!", "#name?", "(blank)"),
)


def is_missing(text: str) -> bool:
    """Whether a text is blank, or a mark for a missing value, such as NULL."""
    return text.strip().lower() in ("", *MISSING)


def clean(name: str) -> str:
    """The name without surrounding spaces, in composed Unicode, with line feeds as line ends."""
    name = name.strip() if name.isascii() else name.strip(_PADDING)
    if "\r" in name:
        name = name.replace("\r\n", "\n").replace("\r", "\n")
    if name.isascii():
        return name
    name = _TYPOGRAPHY.sub(lambda match: unicodedata.normalize("NFKC", match[0]), name)
    return unicodedata.normalize("NFC", name)

"""Names and words as every reader understands them."""

import re
import unicodedata
from collections.abc import Sequence

# White space, and the invisible marks that copying from web pages and joining files leave behind.
_PADDING = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\u200b\u200e\u200f\u2060\ufeff"


# Forms that differ only in how they are set: no-break and other spaces, and full or half width.
# The rest of Unicode's compatibility forms carry meaning, as in "m²", and stay.
_TYPOGRAPHY = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000\uff01-\uffee]+")

# What databases, spreadsheets and data frames write for a value that they do not have.
MISSING = (
    *("null", "(null)", "<null>", "[null]", "\\n", "nil", "none", "undefined", "unknown", "-", "?"),
    *("na", "n/a", "<na>", "nan", "nat", "#n/a", "#nv", "#value!", "#ref!", "#name?", "(blank)"),
    *("#div/0!", "#num!", "#null!"),
)
_MISSING = frozenset(("", *MISSING))

# Those of XES's standard lifecycle.
TRANSITIONS = (
    *("schedule", "assign", "reassign", "withdraw", "autoskip", "manualskip"),
    *("start", "suspend", "resume", "ate_abort", "pi_abort", "complete"),
)
_WORDS = {
    "start": "started begin began begun beginn gestartet début inicio início inizio 开始 開始 시작",
    "suspend": "suspended pause paused",
    "resume": "resumed",
    "complete": "completed done end ended finish finished stop stopped ende beendet einde fin "
    "fim fine 结束 完成 終了 完了 종료 완료",
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}


def is_missing(text: str) -> bool:
    """Whether a text is blank, or a mark for a missing value, such as NULL."""
    return text.strip().lower() in _MISSING


def clean(name: str) -> str:
    """The name without surrounding spaces, in composed Unicode, with line feeds as line ends."""
    name = name.strip() if name.isascii() else name.strip(_PADDING)
    if "\r" in name:
        name = name.replace("\r\n", "\n").replace("\r", "\n")
    if name.isascii():
        return name
    name = _TYPOGRAPHY.sub(lambda match: unicodedata.normalize("NFKC", match[0]), name)
    return unicodedata.normalize("NFC", name)


def text_of(value: object) -> str:
    """A value as a name: whole numbers lose their ".0", and a missing value is ""."""
    if isinstance(value, float):
        return "" if value != value else str(int(value) if value.is_integer() else value)
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    return str(value)


def matching(pattern: str, names: Sequence[str]) -> set[str]:
    """This name if it is there, and else those that fit with any text for `*`."""
    if pattern in names or "*" not in pattern:
        return {pattern} & set(names)
    first, *middle, last = map(re.escape, pattern.split("*"))
    # Atomic groups keep a pattern with many stars from trying every way to place them.
    form = re.compile(first + "".join(f"(?>.*?{part})" for part in middle) + f".*{last}", re.DOTALL)
    return set(filter(form.fullmatch, names))


def transition(value: str) -> str:
    """The transition that a value names, in XES's word. An event that names none is complete."""
    word = clean(value).casefold()
    return _MEANINGS.get(word, word) or "complete"

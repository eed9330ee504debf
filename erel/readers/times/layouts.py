"""The ways in which a date is written, as regular expressions over shapes.

A value's shape is its text with every digit made 0. All values of one shape have their fields in
the same places, so one match tells where to find the digits of them all.
"""

import re
from functools import lru_cache

ORDERS = ("day-first", "month-first", "year-first")
# Longer text is no date, and matching it could take long.
_LONGEST = 80
# As in POSIX and Python, a year of two digits is from 1969 to 2068.
FIRST_SHORT_YEAR = 69

# English, German, Dutch, French, Spanish, Italian and Portuguese. Any start of three letters or
# more names the month, if no other month starts with it.
_MONTHS = (
    "january januar jänner januari janvier enero gennaio janeiro",
    "february februar februari février febrero febbraio fevereiro",
    "march märz mrz maart mrt mars marzo março",
    "april avril abril aprile",
    "may mai mei mayo maggio maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august augustus août agosto",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
# Hours east of UTC. Names with several meanings, such as CST, BST and IST, are left out.
_ZONES = {
    **dict.fromkeys(("z", "utc", "gmt", "wet"), 0),
    **{"west": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3, "msk": 3},
    **{"hkt": 8, "sgt": 8, "jst": 9, "kst": 9, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
    **{"edt": -4, "est": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8},
}
# English, Chinese, Japanese, Korean, Greek and Arabic.
_MORNING = r"a\.?\s?m\.?|上午|早上|凌晨|午前|오전|π\.?μ\.?|ص"
_AFTERNOON = r"p\.?\s?m\.?|下午|晚上|午後|오후|μ\.?μ\.?|م"

HALF = f"{_MORNING}|{_AFTERNOON}"
NAME = r"(?P<name>[^\W\d_]{3,})\.?"
ZONE_NAME = f"(?P<zone>{'|'.join(_ZONES)})"
OFFSET = r"(?P<sign>[-+])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?"

_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th)?"
_CLOCK = (
    rf"(?:(?P<half_before>{HALF})\s*)?(?P<hour>00?)(?:(?:[:.h]|[时時시]\s?)?(?P<minute>00)[分분]?"
    r"(?:(?:[:.]|(?<=분) )?(?P<second>00)[秒초]?(?:[.,:](?P<fraction>0+))?)?)?"
    rf"\s*(?P<half>{HALF})?"
)
_ZONE = rf"\s*{ZONE_NAME}?(?:{OFFSET}(?:\s*\[[\w/+-]+\]|\s\([\w ]+\)|\s[a-z]{{3,4}})?)?"
_DATES = (
    r"(?P<year>0000)(?P<mark>[-/.]) ?(?P<month>00?)(?P=mark) ?(?P<day>00?)\.?",
    r"(?P<one>00?)(?P<mark>[-/.]) ?(?P<two>00?)(?P=mark) ?(?P<year>0000|00)\.?",
    rf"{_DAY}\.?[-/ ]*{NAME},?[-/ ]*(?P<year>0000|00)",
    rf"{NAME}[-/ ]+{_DAY},?[-/ ]+(?P<year>0000|00)",
    rf"(?P<year>0000)[-/ ]{NAME}[-/ ]{_DAY}",
    r"(?P<year>0000|00)[年년] ?(?P<month>00?)[月월] ?(?P<day>00?)[日일]",
)
# East Asian dates have their weekday last.
_WEEKDAY_AFTER = r"(?:\s*(?:[(（]\w[)）]|(?:星期|[周週])\w|\w(?:曜日|요일)))?"
_BEFORE_CLOCK = r"(?:[T:_]|-(?=00\.00)|,?\s+(?:at |- )?|(?<=[日)）]))"
_PACKED = "(?P<year>0000)(?P<month>00)(?P<day>00)"
_LAYOUTS = (
    *(rf"{_WEEKDAY}{date}{_WEEKDAY_AFTER}(?:{_BEFORE_CLOCK}{_CLOCK}{_ZONE})?" for date in _DATES),
    rf"{_PACKED}(?:(?:[T _]|-(?=00:?00:?00))?{_CLOCK}{_ZONE})?",
    rf"{_PACKED}[T _]?(?P<hour>00)(?P<minute>00)(?P<second>00)(?P<fraction>0+){_ZONE}",
    rf"{_WEEKDAY}{NAME}\s+{_DAY}\s+{_CLOCK}{_ZONE}\s+(?P<year>0000)",
)


class Layout:
    """Where the fields stand in the values of one shape, and what its words say.

    spans: each number's place in the text, by its name.
    orders: the fields that hold the year, month and day, for each way to read them; under None
        alone if the layout leaves no choice.
    month: that of a month's name, else 0.
    is_afternoon: None on a 24-hour clock.
    zone_hours, sign: the hours east of UTC of a zone's name, and the direction of an offset.
    """

    def __init__(self, match: re.Match[str]) -> None:
        found = {name: text for name, text in match.groupdict().items() if text}
        self.shape = match.string
        self.spans = {name: match.span(name) for name, text in found.items() if text[0] == "0"}
        self.month = _month(found["name"]) if "name" in found else 0
        half = found.get("half") or found.get("half_before")
        self.is_afternoon = bool(re.fullmatch(_AFTERNOON, half, re.I)) if half else None
        self.has_zone = "zone" in found or "sign" in found
        self.zone_hours = 0 if "sign" in found else _ZONES.get(found.get("zone", "").lower(), 0)
        self.sign = -1 if found.get("sign") == "-" else 1
        self.orders: dict[str | None, tuple[str, str, str]] = {None: ("year", "month", "day")}
        if "one" in found:
            self.orders = {ORDERS[0]: ("year", "two", "one"), ORDERS[1]: ("year", "one", "two")}
            if found["year"] == found["one"] == "00":
                self.orders[ORDERS[2]] = ("one", "two", "year")

    def digits(self, field: str) -> int:
        """The field's length; 0 if the layout has no such field."""
        start, end = self.spans.get(field, (0, 0))
        return end - start


@lru_cache(maxsize=4096)
def layout_of(shape: str, expression: str | None = None) -> Layout | None:
    """The usual layout that has this shape, or the given one; None if it does not fit."""
    if len(shape) > _LONGEST or "0" not in shape:
        return None
    for layout in _LAYOUTS if expression is None else (expression,):
        match = re.fullmatch(rf"\s*{layout}\s*", shape, re.IGNORECASE)
        if match and (not match.groupdict().get("name") or _month(match["name"])):
            return Layout(match)
    return None


def _month(name: str) -> int:
    """The month that a name or its start stands for; 0 if none or several."""
    months = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if any(full.startswith(name.casefold()) for full in names.split())
    ]
    return months[0] if len(months) == 1 else 0

"""Reading XES traces in bulk with NumPy, with no XML parser.

Nearly all traces are flat: they hold only `<event>`s and `<type key="…" value="…"/>` attributes,
spelled in just that way. Such tags are known by their first and last bytes. A trace with anything
else in it is not read here, and the parser, which is many times slower, must take it.
"""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple
from xml.parsers import expat

import numpy as np
from numpy.typing import NDArray

from erel.readers.byte_columns import Column, equal, filled
from erel.readers.traces.batch import Batch, Keys

Places = NDArray[np.intp]

TRACE_END = b"</trace>"

# How each kind of tag begins. The first four give a trace its structure.
_HEADS = (
    *(b"<trace>", b"<event>", b"</event>", TRACE_END),
    *(b'<%s key="' % kind for kind in b"string date int float boolean id".split()),
)
_TRACE, _EVENT, _EVENT_END, _TRACE_END, _ATTRIBUTE = range(5)
_UNKNOWN = len(_HEADS)
# The two letters after "<" tell the kinds apart.
_KIND_OF = np.full(1 << 16, _UNKNOWN, np.uint8)
_KIND_OF[[int.from_bytes(head[1:3], "little") for head in _HEADS]] = range(_UNKNOWN)
_HEAD_LENGTHS = np.array([*map(len, _HEADS), 0])
# For each kind, its first 16 bytes as two words, and the bits of them that count.
_HEAD_WORDS = np.array([*_HEADS, b"\1"], "S16").view("<u8").reshape(-1, 2).T.copy()
_HEAD_MASKS = (
    np.array([b"\xff" * n for n in _HEAD_LENGTHS], "S16").view("<u8").reshape(-1, 2).T.copy()
)
_MAY_FOLLOW = np.zeros((_ATTRIBUTE, _ATTRIBUTE), bool)
_MAY_FOLLOW[_TRACE_END, _TRACE] = _MAY_FOLLOW[_EVENT, _EVENT_END] = True
_MAY_FOLLOW[np.ix_([_TRACE, _EVENT_END], [_EVENT, _TRACE_END])] = True
_TAIL, _SPACED_TAIL = (int.from_bytes(tail, "little") for tail in (b'"/>', b'" />'))

# Every value of a column takes the room of the longest, so longer ones are left to the parser.
_WIDEST = 1024
# Characters that XML rewrites or forbids in a value, and the one that ends it.
_SPECIAL = b'&<\t\n\r"'
_PLAIN_KEY = re.compile(rb'([^"&<\t\n\r]{1,1000})(?<! )" value="')
_ESCAPED_KEY = re.compile(rb' key="[^"&]*+&')


class Scan(NamedTuple):
    """Text cut into pieces, each of which ends with `</trace>`.

    ends: where each piece ends.
    is_flat: whether it is one flat trace, provided that it begins between two traces.
    batch: a trace for each piece, of which only the flat ones mean anything.
    """

    ends: list[int]
    is_flat: NDArray[np.bool_]
    batch: Batch


def may_be_flat(data: bytes) -> bool:
    """Whether `scan` can take the text, and has a chance to find a flat trace with events."""
    # Zeros are where a failed copy lost some of the file, and the parser tells the line.
    is_whole = data.endswith(TRACE_END) and b"\0" not in data
    return is_whole and b"<trace>" in data and b'" value="' in data


def scan(data: bytes, keys: Keys, first_line: int) -> Scan:
    """Read text that ends with `</trace>`, and begins in this line of its file."""
    named = dict.fromkeys([*keys.events, *keys.traces])
    tags = _Tags(data, max(len(key.encode()) for key in named))
    structure = np.flatnonzero(tags.kinds < _ATTRIBUTE)
    kinds = tags.kinds[structure]
    before = np.roll(structure, 1)
    before[0] = -1
    tags.refuse(structure[~_MAY_FOLLOW[np.roll(kinds, 1), kinds]])
    tags.refuse(structure[(kinds == _TRACE) & (structure != before + 1)])
    events, trace_ends = structure[kinds == _EVENT], structure[kinds == _TRACE_END]

    # An attribute belongs to what the last structural tag before it leaves open.
    last = np.repeat(
        np.arange(-1, len(structure)), np.diff(structure, prepend=0, append=len(tags.kinds))
    )
    event_of, trace_of = np.cumsum(kinds == _EVENT) - 1, np.cumsum(kinds == _TRACE_END)
    of_events, of_traces = {}, {}
    for key, found in tags.by_key(named, keys.everything):
        owners = last[found]
        own = kinds[owners] == _EVENT
        if key in keys.events or (keys.everything and own.any()):
            of_events[key] = tags.column(found[own], key, event_of[owners[own]], len(events))
        own = (kinds[owners] == _TRACE) | (kinds[owners] == _EVENT_END)
        if key in keys.traces or (keys.everything and own.any()):
            of_traces[key] = tags.column(found[own], key, trace_of[owners[own]], len(trace_ends))
    # The parser may know a spelling of the key that is not known here.
    tags.refuse(events[~filled(of_events[keys.events[0]])])

    is_flat = np.ones(len(trace_ends), bool)
    is_flat[np.searchsorted(trace_ends, np.concatenate(tags.refused))] = False
    firsts = tags.firsts[events]
    batch = Batch(
        np.diff(np.searchsorted(events, trace_ends), prepend=0),
        of_events,
        of_traces,
        lambda: (
            first_line
            + np.searchsorted(
                np.flatnonzero(np.frombuffer(data, np.uint8) == (10 if b"\n" in data else 13)),
                firsts,
            )
        ),
        lambda event: data[firsts[event] : data.index(b"</event>", firsts[event])],
    )
    return Scan((tags.firsts[trace_ends] + len(TRACE_END)).tolist(), is_flat, batch)


class _Tags:
    """Every tag of a text.

    firsts: the place of each one's "<".
    kinds: its index in `_HEADS`, or `_UNKNOWN`.
    refused: tags that only the parser can read.
    """

    def __init__(self, data: bytes, longest_key: int) -> None:
        # The padding lets a window of any width that is used begin at any tag.
        self._data = data + bytes(_WIDEST + longest_key + 64)
        characters = np.frombuffer(data, np.uint8)
        # The codes of "<" and ">" differ only in one bit.
        marks = np.flatnonzero(characters | 2 == ord(">"))
        opens = np.flatnonzero(characters.take(marks) == ord("<"))
        self.firsts = marks.take(opens)
        self.kinds = self._kinds()
        if (self.kinds == _UNKNOWN).any():
            real = ~self._inside_values(characters)
            opens, self.firsts, self.kinds = opens[real], self.firsts[real], self.kinds[real]
        # A value may hold ">", so a tag ends at the last one before the next tag.
        lasts = marks.take(np.append(opens[1:], len(marks)) - 1)
        tails = self._windows("<u4", np.maximum(lasts - 3, 0))
        is_spaced = tails == _SPACED_TAIL
        self._value_ends = lasts - 2 - is_spaced
        is_closed = is_spaced | (tails >> 8 == _TAIL)

        self._key_firsts = self.firsts + _HEAD_LENGTHS.take(self.kinds)
        self._key_words = self._windows("<u8", self._key_firsts)
        # The parser trims the spaces around a key.
        is_sound = is_closed & (self._key_words.astype(np.uint8) > ord(" "))
        is_odd = (self.kinds == _UNKNOWN) | ((self.kinds >= _ATTRIBUTE) & ~is_sound)
        self.refused: list[Places] = [np.flatnonzero(is_odd)]
        self._check_quotes(characters == ord('"'))
        if b"&" in data:
            escaped = [match.start() for match in _ESCAPED_KEY.finditer(data)]
            self.refuse(np.searchsorted(self.firsts, escaped, "right") - 1)

    def refuse(self, tags: Places) -> None:
        """Leave the traces with these tags to the parser."""
        self.refused.append(tags)

    def by_key(self, named: Iterable[str], everything: bool) -> Iterator[tuple[str, Places]]:
        """The attribute tags of each named key, and then of each other key if all are wanted."""
        is_left = self.kinds >= _ATTRIBUTE
        for key in named:
            yield key, (tags := self._with_key(key))
            is_left[tags] = False
        while everything and is_left[first := int(is_left.argmax())]:
            is_left[first] = False
            if plain := _PLAIN_KEY.match(self._data, int(self._key_firsts[first])):
                yield plain[1].decode(), (tags := self._with_key(plain[1].decode()))
                is_left[tags] = False
            else:
                self.refuse(np.array([first]))

    def _with_key(self, key: str) -> Places:
        """The attribute tags that have this key."""
        name = key.encode()
        word, bits = int.from_bytes(name[:8], "little"), (1 << 8 * len(name[:8])) - 1
        tags = np.flatnonzero(self._key_words & np.uint64(bits) == np.uint64(word))
        tags = tags[self.kinds[tags] >= _ATTRIBUTE]
        if len(name) > 8:
            # Keys such as concept:name and concept:instance begin alike.
            lasts = np.frombuffer(self._data, np.uint8)[len(name) - 1 :]
            tags = tags[lasts.take(self._key_firsts.take(tags)) == name[-1]]
        exact = self._begin_with(tags, name + b'" value="')
        if len(others := tags[~exact]):
            for ending in (b'"', b' "', b"  ", b"\t", b"\n", b"\r"):
                self.refuse(others[self._begin_with(others, name + ending)])
        return tags[exact]

    def column(self, tags: Places, key: str, rows: Places, size: int) -> Column:
        """A column of this size, with the tags' values in these rows."""
        firsts = self._key_firsts[tags] + len(key.encode() + b'" value="')
        lengths = self._value_ends[tags] - firsts
        if (odd := (lengths < 0) | (lengths > _WIDEST)).any():
            self.refuse(tags[odd])
            lengths[odd] = 0
        width = max(8, -(-int(lengths.max(initial=0)) // 8) * 8)
        values = self._windows(f"S{width}", firsts)
        words = values.view(np.uint64)
        words &= _masks(width).take(lengths).view(np.uint64)
        if any(map(values.tobytes().__contains__, _SPECIAL)):
            written = values.tolist()
            meant = {text: _unescaped(text) for text in set(written)}
            self.refuse(tags[[meant[text] is None for text in written]])
            values = np.array([meant[text] or b"" for text in written], values.dtype)
        column = np.zeros(size, values.dtype)
        column[rows] = values
        return column

    def _check_quotes(self, is_quote: NDArray[np.bool_]) -> None:
        """An attribute has four. Where bytes were lost, halves of two tags can look like one."""
        is_attribute = self.kinds >= _ATTRIBUTE
        if np.count_nonzero(is_quote) != 4 * np.count_nonzero(is_attribute):
            before = np.searchsorted(
                np.flatnonzero(is_quote), np.append(self.firsts, len(is_quote))
            )
            self.refuse(np.flatnonzero(np.diff(before) != 4 * is_attribute))

    def _windows(self, dtype: str, firsts: Places) -> NDArray[Any]:
        """The values of this type that begin at these bytes."""
        count = len(self._data) - np.dtype(dtype).itemsize + 1
        found: NDArray[Any] = np.ndarray(count, dtype, self._data, strides=(1,))[firsts]
        return found

    def _begin_with(self, tags: Places, text: bytes) -> NDArray[np.bool_]:
        return equal(self._windows(f"S{len(text)}", self._key_firsts[tags]), text)

    def _kinds(self) -> NDArray[np.uint8]:
        heads = self._windows("S16", self.firsts).view("<u8").reshape(-1, 2)
        kinds: NDArray[np.uint8] = _KIND_OF.take((heads[:, 0] >> 8).astype(np.uint16))
        places = kinds.astype(np.intp)
        for word, masks, expected in zip(heads.T, _HEAD_MASKS, _HEAD_WORDS, strict=True):
            kinds[word & masks.take(places) != expected.take(places)] = _UNKNOWN
        return kinds

    def _inside_values(self, characters: NDArray[np.uint8]) -> NDArray[np.bool_]:
        """Each "<" that is no tag. XML forbids it in a value, but exporters do write "<5"."""
        is_known = self.kinds != _UNKNOWN
        known = np.maximum.accumulate(np.where(is_known, np.arange(len(is_known)), 0))
        quotes = np.searchsorted(np.flatnonzero(characters == ord('"')), self.firsts)
        after_attribute = is_known[known] & (self.kinds[known] >= _ATTRIBUTE)
        inside: NDArray[np.bool_] = after_attribute & (quotes - quotes[known] == 3)
        return inside


@lru_cache(maxsize=16)
def _masks(width: int) -> Column:
    """For each length up to the width, the bytes that keep just that much of a window."""
    return np.array([b"\xff" * length for length in range(width + 1)], f"S{width}")


def _unescaped(value: bytes) -> bytes | None:
    """What XML makes of a value, which is never longer; None if it is not well-formed."""
    if not any(map(value.__contains__, _SPECIAL)):
        return value
    found: dict[str, str] = {}
    parser = expat.ParserCreate("utf-8")
    parser.StartElementHandler = lambda _, attributes: found.update(attributes)
    try:
        parser.Parse(b'<a v="%s"/>' % value, True)
    except expat.ExpatError:
        return None
    return None if b'"' in value else found["v"].encode()

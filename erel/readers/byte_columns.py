"""Columns of text in NumPy, by which XES is read without an object for each value."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Values in UTF-8, as an array of fixed width or of `bytes` objects; empty where there is none.
Column = NDArray[Any]

# 2⁶⁴ over the golden ratio, and a table in which a few hundred names seldom meet.
SCRAMBLER, _SLOT_BITS = np.uint64(0x9E3779B97F4A7C15), 12


def column_of(texts: Sequence[str]) -> Column:
    """The texts as a column."""
    try:
        return np.array(list(map(str.encode, texts)), object)
    except UnicodeError:
        return np.array([text.encode("utf-8", "surrogatepass") for text in texts], object)


def decoded(value: bytes) -> str:
    """A column's value as text."""
    return value.decode("utf-8", "surrogatepass")


def filled(column: Column) -> NDArray[np.bool_]:
    """The rows that have a value."""
    is_text = column.dtype.kind == "S"
    rows: NDArray[np.bool_] = (
        column.view(np.uint8)[:: column.itemsize] if is_text else column
    ).astype(bool)
    return rows


def equal(column: Column, value: bytes) -> NDArray[np.bool_]:
    """The rows of a column of fixed width that have this value. Fastest if all do."""
    if column.tobytes() == value.ljust(column.itemsize, b"\0") * len(column):
        return np.ones(len(column), bool)
    rows: NDArray[np.bool_] = column == value
    return rows


def distinct(column: Column) -> tuple[list[str], NDArray[np.intp]]:
    """A column's different texts in the order of their first rows, and each row's index there."""
    firsts = _first_equals(column)
    is_first = firsts == np.arange(len(column))
    values = column[is_first].tolist()
    codes = {value: code for code, value in enumerate(dict.fromkeys(values))}
    found = np.fromiter(map(codes.__getitem__, values), np.intp, len(values))
    return list(map(decoded, codes)), found[np.cumsum(is_first)[firsts] - 1]


def _first_equals(column: Column) -> NDArray[np.intp]:
    """For each row, the first with its value if a hash table finds that, and else itself."""
    rows = np.arange(len(column))
    if column.dtype.kind != "S" or column.itemsize % 8:
        return rows
    words = column.view(np.uint64).reshape(len(column), column.itemsize // 8).T
    hashes = np.zeros(len(column), np.uint64)
    for word in words:
        hashes = (hashes ^ word) * SCRAMBLER
    slots = (hashes >> 64 - _SLOT_BITS).astype(np.intp)
    table = np.full(1 << _SLOT_BITS, len(column))
    np.minimum.at(table, slots, rows)
    firsts = table[slots]
    same = np.logical_and.reduce([word[firsts] == word for word in words])
    return np.where(same, firsts, rows)

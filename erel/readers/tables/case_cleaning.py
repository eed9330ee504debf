"""Case ids that are none, such as NULL, and one id in two spellings.

Notes reach saved files, so none here holds an id.
"""

import re
from typing import NamedTuple

import numpy as np
import polars as pl

from erel.errors import LogError
from erel.log import Integers
from erel.readers.columns import Columns
from erel.readers.events import ENOUGH, Mask, pairs
from erel.readers.labels import MISSING
from erel.readers.options import ReadOptions
from erel.readers.tables.coding import Coded, joined
from erel.wording import counted, listed, quoted

_CLEAN, _EXACT = "clean", "exact"
_LONGEST_MARK = max(map(len, MISSING))
_OVERRULE = "--case-ids exact takes every id as it is written"
# What spreadsheets and data frames do to a number, in the order in which it is undone.
_RESPELLINGS = {
    r"""^'(.+)$|^="(.+)"$""": "$1$2",
    r"^([0-9][0-9,.' ]*?)[.,]0{1,2}$|^([0-9]{4,})[.,]0+$": "$1$2",
    r"^([0-9]{1,3})[,.' ]([0-9]{3})(?:[,.' ]([0-9]{3}))?(?:[,.' ]([0-9]{3}))?$": "$1$2$3$4",
    r"^0+([0-9]+)$": "$1",
}
_MAY_BE_RESPELLED = r"""^['=0]|^[0-9]+[,.' ]"""
# How people and systems dress one id. A mark between two digits or two letters means something.
_REPUNCTUATIONS = {
    r"^[#+{]\s*|\}$": "",
    r"([a-z])[-_ /#]*0*([0-9]+)": "${1}${2}",
    r"([0-9])[-_ /]+([a-z])": "${1}${2}",
}
_LONGEST_FORM = 100
# A spreadsheet's error in any language, a word in brackets, bare punctuation, or "N.A.".
_MARK = r"^(?:#\D*(?:/0!)?|\(\D*\)|<\D*>|\[\D*\]|\W+|\pL[./]\pL\.?)$"
# The rows of no case gather under one id, which then has this many times those of any case.
_OUTSIZED = 2
_ROUNDED = r"^\d[.,]\d+E\+\d\d$"
# The share of the cases that must have an activity for it to mark a whole case.
_NEARLY_ALL = 0.9


class CaseColumn(NamedTuple):
    """cases: each row's case. usable: the rows that have one, or lack it as a fault."""

    cases: Coded
    usable: Mask
    notes: list[str]


def cleaned_cases(
    parts: list[Coded], activities: Coded, usable: Mask, columns: Columns, options: ReadOptions
) -> CaseColumn:
    """The cases, cleaned as `--case-ids` says, or else as far as the table leaves no doubt."""
    if options.case_ids not in (None, _CLEAN, _EXACT):
        raise LogError(f"--case-ids is {quoted(options.case_ids)}; give {_CLEAN} or {_EXACT}")
    column, notes = columns.named(*columns.case), []
    cases = joined(parts)
    if any(part.names.head(1000).str.contains(_ROUNDED).any() for part in parts):
        notes.append(
            f"A spreadsheet has rounded case ids in {column} to forms such as 1.2E+11, which may "
            "have merged cases. Export the ids as text."
        )
    if lists := _lists_of_several(cases.names):
        notes.append(
            f"Took {counted(lists, 'list')} of several objects in {column} as one case each. "
            "Flatten the log, so that an event has a row for each of its objects."
        )
    if options.case_ids == _EXACT:
        return CaseColumn(cases, usable, notes)
    is_asked = options.case_ids == _CLEAN
    usable = _without_marks(parts[0], usable, column, is_asked, notes)
    usable = _without_odd_ones(parts[0], usable, column, is_asked, notes)
    keys = [_spelling_keys(part.names) for part in parts]
    if all(key is None for key in keys):
        return CaseColumn(cases, usable, notes)
    merged = joined([p if k is None else p.merged(k) for p, k in zip(parts, keys, strict=True)])
    if not (count := len(cases.names) - len(merged.names)):
        return CaseColumn(cases, usable, notes)
    found = (
        f"{counted(count, 'case id')} in {column} differing from another only in leading or "
        "trailing zeros, separators or letter case"
    )
    only_floats = all(_were_floats(p.names, k) for p, k in zip(parts, keys, strict=True))
    are_pieces = is_asked or only_floats or _are_pieces(cases, merged, activities, usable)
    if are_pieces is None:
        return CaseColumn(cases, usable, notes)
    if are_pieces:
        return CaseColumn(merged, usable, [*notes, f"Joined {found}; {_OVERRULE}."])
    doubt = f"Kept apart {found}. If they are the same cases, give --case-ids clean."
    return CaseColumn(cases, usable, [*notes, doubt])


def _lists_of_several(names: pl.Series) -> int:
    """How many ids list several objects where others list one, as in an OCEL table's column."""
    if not (names.str.starts_with("[") | (names == "")).all():
        return 0
    several = int(names.str.contains(",", literal=True).sum())
    return several if several < len(names) else 0


def _without_marks(ids: Coded, usable: Mask, column: str, is_asked: bool, notes: list[str]) -> Mask:
    """Among ids that all have digits, NULL is no id. Among names it may be one."""
    short = (ids.names.str.len_bytes() <= _LONGEST_MARK) & ~ids.names.str.contains("[1-9]")
    if not short.any():
        return usable
    is_mark = short & ids.names.str.to_lowercase().is_in(MISSING)
    rows = ids.rows_where(is_mark) & usable
    if not rows.any():
        return usable
    others = ids.names.gather(np.flatnonzero(np.bincount(ids.codes[usable & ~rows])))
    others = others.filter(others != "")
    found = (
        f"{counted(int(rows.sum()), 'row')} with {listed(ids.names.filter(is_mark))} in {column}"
    )
    if is_asked or (len(others) >= ENOUGH and others.str.contains("[0-9]").all()):
        notes.append(f"Left out {found}, which stands for no case; {_OVERRULE}.")
        return usable & ~rows
    # Among ids such as MA and OA, or beside just one or two, NA stands out only by its many rows.
    widths = ids.names.filter(is_mark).str.len_bytes().to_list()
    alike = others.str.contains("^[A-Za-z]+$") & others.str.len_bytes().is_in(widths)
    is_odd = len(others) >= ENOUGH and alike.sum() < ENOUGH
    if is_odd or rows.sum() > np.bincount(ids.codes[usable & ~rows]).max(initial=0):
        notes.append(f"Took {found} as a case. If it stands for no case, give --case-ids clean.")
    return usable


def _without_odd_ones(
    ids: Coded, usable: Mask, column: str, is_asked: bool, notes: list[str]
) -> Mask:
    """Among numbered ids, the few that have no number, or 0 or -1, in whichever language.

    One in a mark's form is left out. Any other may be real, and is never quoted.
    """
    is_odd = ~ids.names.str.contains(r"[1-9]|\pL[-_ ]?0+$") | (ids.names == "-1")
    if not is_odd.any():
        return usable
    is_odd &= (ids.names != "") & ~ids.names.str.to_lowercase().is_in(MISSING)
    sizes = pl.Series(np.bincount(ids.codes[usable], minlength=len(ids.names)))
    is_odd &= sizes > 0
    is_other = ~is_odd & (sizes > 0) & (ids.names != "")
    others = ids.names.filter(is_other)
    if len(others) < ENOUGH or is_odd.sum() >= ENOUGH:
        return usable
    is_mark = is_odd & ids.names.str.contains(_MARK)
    if is_mark.any() and others.str.contains("[0-9]").all():
        rows = ids.rows_where(is_mark) & usable
        found = f"{counted(int(rows.sum()), 'row')} with {listed(ids.names.filter(is_mark))}"
        notes.append(f"Left out {found} in {column}, which stands for no case; {_OVERRULE}.")
        usable, is_odd = usable & ~rows, is_odd & ~is_mark
    # Many logs count their cases from 0, and a code such as "FACE" may lack digits by chance.
    is_unlike = (ids.names == "0") & bool((others.str.len_bytes() > 2).all())
    if others.str.contains("^[0-9]+$").all():
        is_unlike |= ~ids.names.str.contains("^[0-9]+$")
    is_odd &= is_unlike | (sizes > _OUTSIZED * int(sizes.filter(is_other).to_numpy().max()))
    if not is_odd.any():
        return usable
    rows = ids.rows_where(is_odd) & usable
    found = f"{counted(int(rows.sum()), 'row')} whose id in {column} is a word, 0 or -1"
    if is_asked:
        notes.append(f"Left out {found}, unlike the others; {_OVERRULE}.")
        return usable & ~rows
    notes.append(f"Kept {found}, unlike the others. If it means no case, give --case-ids clean.")
    return usable


def _spelling_keys(names: pl.Series) -> pl.Series | None:
    """What is left of each id without its spelling; None if that tells them all apart."""
    keys = names.str.to_lowercase()
    if len(odd := names.str.contains(_MAY_BE_RESPELLED).arg_true()):
        plain = keys.gather(odd)
        for form, rest in _RESPELLINGS.items():
            plain = plain.str.replace(form, rest)
        keys = keys.scatter(odd, plain)
    if not _have_one_form(keys):
        for form, rest in _REPUNCTUATIONS.items():
            keys = keys.str.replace_all(form, rest)
    return None if keys.equals(names) or keys.n_unique() == len(keys) else keys


def _have_one_form(names: pl.Series) -> bool:
    """Whether all have the first's punctuation and padding. That is far quicker than undoing it."""
    parts = re.split("[0-9a-z]+", str(names[0])[:_LONGEST_FORM])
    if not names.str.contains(f"^{'[0-9a-z]+'.join(map(pl.escape_regex, parts))}$").all():
        return False
    return names.str.len_bytes().n_unique() == 1 or not names.str.contains("[^0-9]0[0-9]").any()


def _were_floats(names: pl.Series, keys: pl.Series | None) -> bool:
    """Whether ids differ only as 47 and 47.0, and none such as 47.1 makes the point mean more."""
    whole = names.str.replace(r"^([0-9]+)\.0$", "$1")
    return keys is None or (
        whole.n_unique() == keys.n_unique() and not whole.str.contains(r"^[0-9]+\.[0-9]+$").any()
    )


def _are_pieces(cases: Coded, merged: Coded, activities: Coded, usable: Mask) -> bool | None:
    """Whether the spellings are parts of one case; None in a table too small to raise the doubt.

    They are if an activity that nearly every case has is never under two spellings of one id,
    for two cases whose ids only look alike would each have it. None that a case has but once may
    be under both.
    """
    pieces, wholes = (_cases_with(each, activities, usable) for each in (cases, merged))
    count = int(np.count_nonzero(np.bincount(merged.codes[usable])))
    common = wholes >= _NEARLY_ALL * count
    if count < ENOUGH:
        return None if (common & (pieces > wholes)).any() else False
    happens_once = pieces == np.bincount(activities.codes[usable], minlength=len(pieces))
    is_doubled = common & happens_once & (pieces > wholes)
    return bool((common & (pieces == wholes)).any() and not is_doubled.any())


def _cases_with(cases: Coded, activities: Coded, rows: Mask) -> Integers:
    """How many cases have each activity in these rows."""
    distinct = pl.Series(pairs(cases.codes[rows], activities.codes[rows])).unique()
    return np.bincount(distinct.to_numpy().astype(np.uint32), minlength=len(activities.names))

"""Which rows make a case: ids, duplicates, joined columns and --where."""

import io

import pandas as pd
import polars as pl
import pytest

import erel
from erel import LogError

HEADER = "case,activity,time"


def notes(log):
    return " ".join(log.notes)


def plain(claims):
    return claims.rows(lambda _, time: (time,), claims.events())


@pytest.mark.parametrize(
    ("first", "second"),
    [
        *(("9{}", form) for form in ("9{}.0", "9{},00", "0009{}", "9,{}", "'9{}", '="9{}"')),
        *(("AB-{}", form) for form in ("ab-{}", "AB{}", "AB {}", "AB-00{}", "{{AB-{}}}")),
        ("{}", "#{}"),
    ],
)
def test_one_id_in_two_spellings_is_one_case(read, claims, first, second):
    rows = [((first if s < 2 else second).format(c), a, t) for c, a, s, t in claims.events()]
    text = claims.text(HEADER, rows)
    log = read(text)
    assert log == claims.log
    assert "Joined 4 case ids" in notes(log)
    assert "501" not in notes(log)
    assert read(text, case_ids="exact").traces == 8


def test_whole_cases_whose_ids_look_alike_stay_apart(read, claims):
    text = claims.text(HEADER, [("0501" if c == 502 else c, a, t) for c, a, t in plain(claims)])
    assert read(text) == claims.log
    assert "Kept apart 1 case id" in notes(read(text))
    assert read(text, case_ids="clean").traces == 3


def test_look_alike_cases_stay_apart_though_one_lacks_a_common_activity(read):
    rows = [(f"A{case}", name) for case in range(1, 20) for name in "ab"] + [("A01", "a")]
    assert read("case,activity\n" + "".join(f"{c},{a}\n" for c, a in rows)).traces == 20


def test_a_mark_between_digits_is_part_of_the_id(read):
    assert read("case,activity\n1-11,a\n11-1,b\n111,c\n", case_ids="clean").traces == 3


@pytest.mark.parametrize("odd", ["0", "-1", "Secret"])
def test_an_id_unlike_all_others_is_noted_and_not_quoted(read, claims, odd):
    text = claims.text(HEADER, [*plain(claims), (odd, "Open", "2024-05-01")])
    assert read(text).traces == 5
    assert "Kept 1 row whose id" in notes(read(text))
    assert "Secret" not in notes(read(text))
    assert read(text, case_ids="clean") == claims.log


def test_cases_may_be_counted_from_zero(read):
    assert "Kept" not in notes(read("case,activity\n0,a\n0,b\n1,a\n2,a\n3,a\n"))


def test_lists_of_objects_as_ids_get_a_note(read):
    text = "case,activity\n['o1'],a\n\"['o1', 'o2']\",b\n"
    assert "Took 1 list of several objects" in notes(read(text))


def test_ids_with_real_decimals_are_not_floats(read):
    assert read("case,activity\n1,a\n1.0,a\n1.1,a\n").traces == 3


@pytest.mark.parametrize(
    "mark", ["NULL", "#N/A", "\\N", "nan", "#N/D", "#DIV/0!", "(Leer)", "--", "N.A."]
)
def test_rows_whose_id_is_a_mark_for_none_are_left_out(read, claims, mark):
    text = claims.text(HEADER, plain(claims) + [(mark, "Open", "2024-05-01")] * 2)
    assert read(text) == claims.log
    assert f"Left out 2 rows with {mark!r}" in notes(read(text))
    assert read(text, case_ids="exact").traces == 5


def test_among_names_a_mark_is_kept_and_noted_only_if_it_stands_out(read):
    for ids, is_noted in (("Ann Joe Kim NULL", True), ("KA LA MA NA", False)):
        text = "case,activity\n" + "".join(f"{name},a\n" for name in ids.split())
        assert read(text).traces == 4
        assert ("--case-ids clean" in notes(read(text))) == is_noted
        assert read(text, case_ids="clean").traces == 3
    with pytest.raises(LogError, match="give clean or exact"):
        read(text, case_ids="tidy")


def test_only_rows_that_are_equal_in_every_column_are_duplicates(read, claims, sample):
    rows = [(*row, "Ann") for row in plain(claims)]
    rows += [*rows[2:7], rows[2], (*rows[0][:3], "Bo")]
    header = f"{HEADER},user"
    text = claims.text(header, rows)
    frames = pd.read_csv(io.StringIO(text)), pl.read_csv(text.encode())
    files = text.encode(), text.encode() + b"\n", sample.xlsx(Log=[header.split(","), *rows])
    for make in (*(lambda f=f: f for f in frames), *(lambda f=f: io.BytesIO(f) for f in files)):
        log = erel.read_log(make())
        assert log.events == len(rows)
        assert "Kept 6 duplicate events" in notes(log)
        assert erel.read_log(make(), drop_duplicates=True).events == claims.log.events + 1


def test_a_few_duplicates_are_found_among_many_rows(read):
    rows = [f"{n},é,2024-01-01,x\n" for n in range(300)]
    rows += [rows[0], rows[150], rows[299].replace("x", "y")]
    assert "Kept 2 duplicate events" in notes(read(f"{HEADER},user\n" + "".join(rows)))


def test_without_times_a_repeated_activity_is_no_duplicate(read):
    text = "case,activity\n1,a\n1,b\n1,a\n"
    assert "duplicate" not in notes(read(text))
    assert read(text, drop_duplicates=True).trace(0) == ("a", "b")


def test_columns_are_joined_with_a_plus_and_later_parts_may_be_blank(read):
    text = "Order,Item,Change,To\n1,23,New,\n12,3,New,\n1,23,Set,Open\n1,,New,\n"
    log = read(text, case="Order+Item", activity="change + to", ids=True)
    assert dict(log) == {("New",): 2, ("New", "Set+Open"): 1}
    assert list(log.cases.ids) == ["1+23", "12+3", "1"]
    with pytest.raises(LogError, match="row 5: no case in column 'Item'"):
        read(text, case="Item+Order", activity="Change")
    with pytest.raises(LogError, match="no column is 'Line'"):
        read(text, case="Order+Line", activity="Change")


def test_a_name_with_a_plus_is_one_column_and_joined_ids_do_not_collide(read):
    text = "A,B,A+B,activity\nx+y,z,1,a\nx,y+z,1,b\n"
    assert read(text, case="A+B").traces == 1
    assert read(text, case="A + B").traces == 2


WHERE = (
    "case,activity,lifecycle,case:channel,user,time\n"
    "1,a,start,web,Ann,2024-01-01\n1,a,complete,web,Bo,2024-01-02\n"
    "2,b,complete,desk,Bo,2024-01-01\n3,c,complete,post,Cy,soon\n"
)


def test_where_chooses_cases_before_events_are_removed_or_checked(read):
    log = read(WHERE, where={"user": "Ann"}, lifecycle="complete", ids=True)
    assert (dict(log), list(log.cases.ids)) == ({("a",): 1}, ["1"])
    assert "--where 'user=Ann' kept 1 of 3 cases." in log.notes
    assert dict(read(WHERE, where={"channel": ["web", "desk"], "activity": "b"})) == {("b",): 1}
    assert read(WHERE, where={"case:user": "Ann"}).traces == 1


@pytest.mark.parametrize(
    ("where", "nearest"), [({"usr": "Ann"}, "are 'user'"), ({"user": "Anne"}, "are 'Ann'")]
)
def test_a_condition_that_matches_nothing_names_the_nearest(read, where, nearest):
    with pytest.raises(LogError, match=nearest):
        read(WHERE, where=where)


@pytest.mark.parametrize(
    "text",
    [
        "activity,customer,case\na,Jürgen Secret,1\n",
        "activity,case\na,Sécret1\n",
        "activity,case\na,'=Secret\n",
        "activity,case\na,Secret12\nb,Secret1",
        "activity,case\na,7.77E+11\n",
    ],
)
def test_no_note_holds_a_case_id_or_a_cell_of_an_unused_column(read, text):
    log = read(text.encode("cp1252"))
    assert len(log.notes) == 3
    assert "cret" not in notes(log)
    assert "7.77" not in notes(log)

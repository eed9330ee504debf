import csv
import random
import unicodedata

import pytest

from erel import LogError
from erel.readers.limits import MAX_FIELD
from erel.readers.tables import delimited


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_the_encoding_is_recognised(read, sample, encoding):
    assert read(sample.csv().encode(encoding)) == sample.log


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ("Größe ändern", "Créé à l’hôpital", "Informações")),
        ("cp1250", ("Złożenie wniosku", "Zażalenie", "Płatność")),
        ("cp1251", ("Заявка принята", "Оплата")),
        ("cp932", ("申請を受け付ける", "支払い")),
    ],
)
def test_a_guessed_code_page_is_named_with_an_example(read, page, names):
    log = read(("case,activity\n" + "".join(f"1,{name}\n" for name in names)).encode(page))
    assert log.trace(0) == names
    assert page in log.notes[0]
    assert names[0] in log.notes[0]


def test_the_encoding_option_overrules_the_guess(read):
    log = read("case,activity\n1,Přijetí\n".encode("cp1250"), encoding="cp1250")
    assert log.activities == ("Přijetí",)


@pytest.mark.parametrize("name", ["utf-9", "hex"])
def test_an_unknown_encoding_is_refused(read, sample, name):
    with pytest.raises(LogError, match="is unknown; give --encoding"):
        read(sample.csv(), encoding=name)


def test_mixed_encodings_are_refused_since_they_would_split_an_activity(read):
    with pytest.raises(LogError, match=r"line 3: .*--encoding"):
        read("case,activity\n1,Café\n".encode() + "2,Café\n".encode("cp1252"))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_the_dialect_is_recognised(read, sample, separator, line_end, quoting):
    text = sample.csv(delimiter=separator, lineterminator=line_end, quoting=quoting)
    assert read(text) == sample.log


@pytest.mark.parametrize("separator", ";~§")
def test_excels_separator_line_is_obeyed(read, sample, separator):
    assert read(f"sep={separator}\n" + sample.csv(delimiter=separator)) == sample.log


EDITS = {
    "titles": lambda text: 'Export of "cases; all\nCase: all,Activity: any\n\n' + text,
    "comments": lambda text: "# exported today\n" + text,
    "blank rows": lambda text: text.replace("\n7,", "\n\n,,\n , ,\n7,") + "\n\n",
    "no last line end": str.rstrip,
    "trailing separators": lambda text: text.replace(":00\n", ":00,,\n"),
    "spaces": lambda text: text.replace("007,", " 007 , ").replace("Pay", "Pay\u00a0"),
    "inner no-break space": lambda text: text.replace("Say ", "Say\u00a0"),
    "full width": lambda text: text.replace("Pay", "Ｐａｙ", 1),
    "decomposed": lambda text: unicodedata.normalize("NFD", text),
    "joined files": lambda text: text.replace("\n7,NA", "\n\ufeffCase ID,Activity,Timestamp\n7,NA"),
    "bare quotes": lambda text: text.replace('"Say ""yes"""', 'Say "yes"'),
}


@pytest.mark.parametrize("edit", EDITS)
def test_untidy_text_gives_the_same_log(read, sample, edit):
    text = EDITS[edit](sample.csv())
    assert text != sample.csv()
    assert read(text) == sample.log


def test_quoted_cells_may_hold_separators_and_line_ends(read):
    log = read('case;"long\r\nnote";activity\r\n1;"x;\r\n2;y";"a;\r\nb"\r\n')
    assert dict(log) == {("a;\nb",): 1}


def test_ties_keep_file_order(read):
    log = read("case,activity,time\n1,z,2024-01-02\n1,y,2024-01-01\n1,a,2024-01-02\n")
    assert log.trace(0) == ("y", "z", "a")


def test_ties_in_an_export_with_the_newest_row_first_get_a_note(read):
    log = read("case,activity,time\n1,c,2024-01-02\n1,b,2024-01-01\n1,a,2024-01-01\n")
    assert log.trace(0) == ("b", "a", "c")
    assert "--ties reversed" in log.notes[-1]


BAD_ROWS = {
    ",Pay,2024-01-01": "no case in column 'Case ID'",
    "7, ,2024-01-01": "no activity in column 'Activity'",
    "7,Pay,soon": "'soon' in column 'Timestamp' is not a readable date",
    "7,Pay,2023-02-29": "not a readable date",
    "7,Pay, twice,2024-01-01": "4 cells and the header 3",
    "7,P\0y,2024-01-01": "NUL",
    "Total": "no activity",
}


@pytest.mark.parametrize("row", BAD_ROWS)
def test_a_bad_row_is_named_or_skipped_and_counted(read, sample, row):
    text = "Title\n" + sample.csv() + f"\n{row}\n"
    with pytest.raises(LogError, match=f"export.dat: row 11: .*{BAD_ROWS[row]}.*--skip-bad-rows"):
        read(text)
    log = read(text, skip_bad_rows=True)
    assert log == sample.log
    assert "Skipped 1 event with no case, activity or time." in log.notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        pytest.param("x," * 20_000, "limit of 20,000 columns", id="wide"),
        ("case,activity\n", "header but no rows"),
        ('case,activity\n1,a\n1,"b\n2,c\n', "row 3: a quote is never closed"),
        ('case,activity\n1,"b\n2,"c\n', "row 2: .*after its closing quote"),
        ("case,activity,cost\n1,apply,3\n1,app", "row 3: .*truncated"),
    ],
)
def test_broken_text_is_refused(read, text, message):
    with pytest.raises(LogError, match=message):
        read(text)


def test_rows_may_leave_out_empty_last_cells(read):
    log = read("case,activity,remark\n1,a\n1,b,late\n1,c")
    assert log.trace(0) == ("a", "b", "c")
    assert "2 rows had fewer cells" in log.notes[-1]


@pytest.mark.parametrize("piece", ["x", "x" * 999 + "\n"])
def test_a_cell_over_the_limit_is_refused(read, piece):
    before = csv.field_size_limit()
    with pytest.raises(LogError, match="over the limit"):
        read(f'case,activity,note\n1,a,"{piece * (MAX_FIELD // len(piece) + 1)}"\n')
    assert csv.field_size_limit() == before


def test_the_apostrophe_that_guards_formulas_is_removed(read):
    log = read("case,activity\n1,'=a\n1,''+b\n1,'tis\n")
    assert log.trace(0) == ("=a", "'+b", "'tis")
    assert "apostrophe" in log.notes[-1]


def test_apostrophes_stay_in_a_column_that_does_not_guard_formulas(read):
    assert read("case,activity\n1,'=a\n1,=a\n").trace(0) == ("'=a", "=a")


def test_blocks_of_any_size_give_what_the_csv_module_reads(read, sample, monkeypatch):
    rng = random.Random(1)
    for _ in range(10):
        names = rng.sample(["a", "b c", "d,e", 'f"', "g\nh", '"\n\n"', "é"], 3)
        rows = [(rng.randrange(9), rng.choice(names), "2024-01-01") for _ in range(200)]
        traces = {}
        for case, name, _ in rows:
            traces.setdefault(case, []).append(name)
        monkeypatch.setattr(delimited, "_BLOCK", rng.randrange(1, 300))
        assert sorted(dict(read(sample.csv(rows)))) == sorted(map(tuple, traces.values()))
        with pytest.raises(LogError, match="row 202: no case"):
            read(sample.csv(rows) + ",a,2024-01-01\n")


HEBREW = "תיק,פעולה\n1,פתיחה\n1,סגירה\n".encode("cp1255")


def test_a_few_words_are_enough_to_tell_hebrew_from_cyrillic(read):
    assert read(HEBREW, case="תיק", activity="פעולה").trace(0) == ("פתיחה", "סגירה")


def test_an_error_that_may_come_from_a_guessed_code_page_says_so(read):
    with pytest.raises(LogError, match=r"no case column.*was read as cp.*--encoding"):
        read(HEBREW)

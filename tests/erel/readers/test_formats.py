import bz2
import gzip
import io
import json
import lzma
import random
import subprocess
import sys
import zipfile
from collections import Counter
from datetime import datetime, timedelta

import pandas as pd
import polars as pl
import pytest

import erel
from erel import LogError
from tests.erel.formats.samples import slang


def zipped(**files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name.replace("_", "."), content)
    return data.getvalue()


def parquet(header, rows):
    data = io.BytesIO()
    pl.DataFrame(list(rows), schema=list(header), orient="row").write_parquet(data)
    return data.getvalue()


def saved(sample):
    return {
        "xes": sample.xes().encode(),
        "csv": sample.csv().encode(),
        "slang": slang(dict(sample.log)).encode(),
        "xlsx": sample.xlsx(),
        "parquet": parquet(sample.header, sample.rows),
    }


PACKINGS = {
    "plain": bytes,
    "gzip": gzip.compress,
    "bzip2": lambda data: bz2.compress(data, 1),
    "xz": lambda data: lzma.compress(data, preset=0),
    "gzip twice": lambda data: gzip.compress(gzip.compress(data)),
    "zip": lambda data: zipped(README_txt="About", _DS_Store="", log_xes=data),
}


@pytest.mark.parametrize("packing", PACKINGS)
def test_content_tells_the_format_whatever_the_name(read, sample, packing):
    for content in saved(sample).values():
        for name in ("log.xes", "log.csv.gz"):
            assert read(PACKINGS[packing](content), name) == sample.log


def test_open_files_and_standard_input_are_read(sample, monkeypatch):
    assert erel.read_log(io.StringIO(sample.xes().replace("UTF-8", "latin-1"))) == sample.log
    for content in saved(sample).values():
        assert erel.read_log(io.BytesIO(content)) == sample.log
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
        assert erel.read_log("-") == sample.log


LETTERS = ["a", "B", "0", " ", ",", ";", "|", "\t", "\n", '"', "'", "<", "&", "é", "語", "🙂", "\\"]
WORDS = ["NA", "null", "None", "NaN", "007", "7", "7.0", "1e3", "true", "=1+1", "2024-01-01", "#"]


@pytest.mark.parametrize("seed", range(15))
def test_a_random_log_with_awkward_labels_survives_every_format(read, sample, seed):
    rng = random.Random(seed)
    spelled = {"".join(rng.choices(LETTERS, k=rng.randint(1, 5))).strip() for _ in range(8)}
    names = sorted(spelled - {""}) + rng.sample(WORDS, 6)
    traces = {case: tuple(rng.choices(names, k=rng.randint(1, 6))) for case in names}
    rows = [
        (case, name, datetime(2024, 1, 1) + timedelta(days=9 * step, seconds=rng.randrange(9999)))
        for case, trace in traces.items()
        for step, name in enumerate(trace)
    ]
    rng.shuffle(rows)
    text = sample.csv(
        rows, delimiter=rng.choice(",;\t|"), lineterminator=rng.choice(["\n", "\r\n"])
    )
    logs = [
        read(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))),
        read(sample.xes(rows)),
        read(sample.xlsx(Log=[sample.header, *rows])),
        read(parquet(sample.header, rows)),
        erel.read_log(pd.DataFrame(rows, columns=sample.header)),
        erel.read_log(pl.DataFrame(rows, schema=list(sample.header), orient="row")),
        erel.read_log(traces.values()),
    ]
    assert [dict(log) for log in logs] == [Counter(traces.values())] * len(logs)

    # A language has one line for each activity, and comments.
    lines = {tuple("_" + a.replace("\n", "_") for a in trace): 1 for trace in traces.values()}
    assert dict(read(slang(lines))) == lines


SPLINTERS = [*(bytes([byte]) for byte in b"<>/\"'&,;\n\r\0\xff\xc3 #-9e"), b"</trace>", b"9" * 30]


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        start, source = rng.randrange(len(data)), rng.randrange(len(data))
        insert = rng.choice([b"", rng.choice(SPLINTERS), data[source : source + 20]])
        data[start : start + rng.choice([0, 1, len(insert), 10])] = insert
    return bytes(data)


@pytest.mark.parametrize(
    ("kind", "rounds"), [("xes", 1000), ("slang", 1000), ("csv", 300), ("xlsx", 100), ("zip", 300)]
)
def test_a_mutated_file_reads_or_raises_our_own_error(read, sample, kind, rounds):
    rng = random.Random(4)
    original = {**saved(sample), "zip": zipped(log_xes_gz=gzip.compress(sample.xes().encode()))}[
        kind
    ]
    refused = 0
    for _ in range(rounds):
        try:
            assert read(mutated(original, rng), timestamps=rng.random() < 0.5).traces > 0
        except LogError as error:
            assert "export.dat: " in str(error)
            refused += 1
    assert refused > 0


NOT_LOGS = [
    (b"", "empty"),
    (b"\xef\xbb\xbf \r\n", "empty"),
    (b"\n<!DOCTYPE html>\n<html lang=en><body>Sign in", "web page"),
    (b'<?xml version="1.0"?>\n<!-- saved --><html xmlns="x"/>', "web page"),
    (b'{"ocel:global-log": {}, "ocel:events": {}}', "object-centric"),
    (b'{"objectTypes": [], "eventTypes": [], "events": []}', "object-centric"),
    (b"<log><object-types/><events/></log>", "object-centric"),
    (b'<log><global scope="log"/><events><event/></events></log>', "object-centric"),
    (b"ocel:eid,ocel:activity,ocel:timestamp\ne1,a,2024-01-01\n", "object-centric"),
    (b"SQLite format 3\0", "object-centric"),
    (b'{"format": "erel-graph", "version": 1, "nodes": [], "arcs": []}', "process model"),
    (b"<pnml><net/></pnml>", "process model"),
    (b'{"error": "not found"}', "JSON"),
    (b"<WorkflowLog/>", "not XES"),
    (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
    (b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 20, "binary"),
    (zipped(a_xes="", b_csv=""), "'a.xes', 'b.csv'"),
    (zipped(), "empty"),
    (gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"x")))), "nested"),
]


@pytest.mark.parametrize(("content", "cause"), NOT_LOGS, ids=[cause for _, cause in NOT_LOGS])
def test_what_is_no_log_exits_with_2_the_name_and_the_cause(cli, tmp_path, content, cause):
    path = tmp_path / "log.xes"
    path.write_bytes(content)
    code, out, err = cli("erel", "info", "--log", path)
    assert (code, out) == (2, "")
    assert err.startswith(f"error: {path}: ")
    assert cause in err.removeprefix(f"error: {path}")


def test_a_truncated_binary_file_is_refused(read, sample):
    files = saved(sample)
    for content in (files["xlsx"], files["parquet"], gzip.compress(files["csv"])):
        with pytest.raises(LogError, match="truncated"):
            read(content[:-20])


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(LogError, match=r"absent\.xes: there is no such file"):
        erel.read_log(tmp_path / "absent.xes")
    with pytest.raises(LogError, match="this is a folder"):
        erel.read_log(tmp_path)


def test_an_option_that_does_not_apply_gets_a_note(read, sample):
    assert read(sample.xes(), sheet="Log").notes[0] == "--sheet has no effect on XES."


def test_info_prints_facts_to_standard_output_and_notes_to_standard_error(cli, sample, tmp_path):
    path = tmp_path / "log.csv"
    path.write_text(sample.csv(header=("n", "step", "at")), encoding="utf-8")
    arguments = ("--log", path, "--case", "n", "--activity", "step", "--timestamp", "at")
    code, out, err = cli("erel", "info", *arguments, "--json")
    facts = {
        "traces": 3,
        "events": 7,
        "variants": 3,
        "activities": 5,
        "entropy": sample.log.entropy,
    }
    assert code == 0
    assert json.loads(out) == {**facts, "running": 0, "fingerprint": sample.log.fingerprint}
    assert err == "note: Columns: case 'n', activity 'step', timestamp 'at'.\n"
    assert "NA → Pay" in cli("erel", "info", *arguments).out


def test_a_piped_xes_log_is_read_without_the_table_libraries(sample):
    script = "import erel, sys; print(erel.read_log('-').events, 'polars' in sys.modules)"
    piped = gzip.compress(sample.xes().encode())
    done = subprocess.run([sys.executable, "-c", script], input=piped, capture_output=True)
    assert done.stdout.split() == [b"7", b"False"]

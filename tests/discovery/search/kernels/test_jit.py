import os
import shutil
import subprocess
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest

from discovery.search.compiling import announcing
from discovery.search.kernels import jit
from discovery.search.kernels.cache import sources_digest
from discovery.search.kernels.reference import by_reference


def double(number):
    return 2 * number


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def compiles():
    """Whether a new run, which must get the right result, has to compile."""
    announced = []
    with announcing(lambda: announced.append(True)):
        assert jit.entry(double)(21) == 42
    return bool(announced)


def flipped(content):
    middle = len(content) // 4
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[:-9], flipped])
def test_a_damaged_cache_heals(cache, damage):
    assert [compiles(), compiles()] == [True, False]
    (file,) = cache.glob("*/*")
    file.write_bytes(damage(file.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_a_cache_that_cannot_be_written_to_the_end_leaves_nothing_behind(cache):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        compiled = compiles()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert compiled
    assert not list(cache.glob("*/*"))
    assert [compiles(), compiles()] == [True, False]


def test_without_a_place_for_the_cache_every_run_compiles(cache, monkeypatch):
    (cache / "file").touch()
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(cache / "file"))
    assert [compiles(), compiles()] == [True, True]


@pytest.mark.parametrize("internal", ["_reduce", "_rebuild"])
def test_a_numba_with_other_internals_compiles_every_run(cache, monkeypatch, internal):
    monkeypatch.delattr(numba.core.compiler.CompileResult, internal)
    assert [compiles(), compiles()] == [True, True]


def test_kernels_are_compiled_even_if_numba_is_told_not_to(tmp_path):
    (tmp_path / "script.py").write_text(
        "import numba\n"
        "from discovery.search.kernels.jit import entry, kernel\n"
        "inner = kernel(lambda n: max(n, 1) << 63)\n"
        "print(entry(lambda n: inner(n))(2), numba.njit(lambda n: n << 63)(2))\n"
    )
    env = os.environ | {"NUMBA_DISABLE_JIT": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    output = subprocess.check_output([sys.executable, tmp_path / "script.py"], env=env, text=True)
    # Only compiled code overflows. The user's own function stays as they asked.
    assert output.split() == ["0", str(2**64)]


def test_the_key_covers_what_a_kind_uses_and_not_where_it_lies(tmp_path):
    files = {"shared.py": "", "a/__init__.py": "", "a/moves/x.py": "", "b/__init__.py": ""}
    files["c/__init__.py"] = "from discovery.search.kernels.b import x"
    original = tmp_path / "kernels"
    for name, text in files.items():
        (original / name).parent.mkdir(parents=True, exist_ok=True)
        (original / name).write_text(text)

    def changed_by(number, name):
        copy = shutil.copytree(original, tmp_path / str(number) / "kernels")
        (copy / name).write_text(files[name] + "\nLIMIT = 2")
        return "".join(k for k in "abc" if sources_digest(copy, k) != sources_digest(original, k))

    assert [changed_by(*file) for file in enumerate(files)] == ["abc", "a", "a", "bc", "c"]


class Inner(NamedTuple):
    step: int


class Outer(NamedTuple):
    values: np.ndarray
    inner: Inner


def test_a_tuple_passed_by_reference_reads_and_writes_as_the_tuple_does(cache):
    @jit.kernel
    def advance(outer):
        outer.values[1] += outer.inner.step + len(outer.values)

    outer = Outer(np.array([5, 10]), Inner(30))
    jit.entry(lambda outer: advance(by_reference(outer)))(outer)
    assert outer.values.tolist() == [5, 42]

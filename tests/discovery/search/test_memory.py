import subprocess
import sys

import pytest

import discovery
import erel
from discovery.progress import Stop
from discovery.search import memory
from discovery.search.run import Search
from discovery.settings import Settings
from erel.log import log_of_traces
from tests.reference import ROOT, words

LOG = words(amnx=50, bmny=40, amx=5, by=3)
linux = pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's files")


@pytest.mark.parametrize("tolerant", [False, True])
def test_short_memory_means_fewer_threads_and_the_same_result(monkeypatch, tolerant):
    keywords = {"tolerant": tolerant, "trials": 5, "jobs": 8}
    roomy = discovery.discover(LOG, 30, **keywords)
    search = Search(LOG, Settings(30, tolerant=tolerant), jobs=1, stop=Stop(), report=print)
    one = search.space.new_worker(Stop()).nbytes
    monkeypatch.setattr(memory, "free_memory", lambda: 3 * one)
    with pytest.warns(UserWarning, match="uses 2 threads"):
        assert discovery.discover(LOG, 30, **keywords) == roomy


@pytest.mark.parametrize("tolerant", [False, True])
def test_a_search_that_cannot_fit_is_refused_before_it_begins(monkeypatch, tolerant):
    log = log_of_traces([[f"step {n}"] for n in range(10_000)])
    monkeypatch.setattr(memory, "free_memory", lambda: 5e8)
    with pytest.raises(erel.ErelError, match=r"10,000 activities needs about .* 0.5 GB is free"):
        discovery.discover(log, 2000, tolerant=tolerant)


@linux
def test_a_limit_on_the_process_counts():
    code = """
import resource
from discovery.search.memory import free_memory
resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
room = bytearray(int(0.9 * free_memory()))
print(free_memory() < 10**8)
"""
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT).split() == [b"True"]


@linux
@pytest.mark.parametrize(
    ("line", "folder", "limit", "used"),
    [("0::", "job", "max", "anon"), ("4:memory:", "memory/job", "limit_in_bytes", "total_rss")],
)
def test_a_containers_limit_counts(tmp_path, monkeypatch, line, folder, limit, used):
    files = {
        "meminfo": "MemTotal:  900 kB\nMemAvailable:  800 kB\nSwapFree:  0 kB\n",
        "self/cgroup": f"{line}/job/step\n",
        f"{folder}/step/memory.{limit}": "max\n",
        f"{folder}/memory.{limit}": "5000\n",
        f"{folder}/memory.stat": f"{used} 1200\nfile 3000\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(memory, "_PROC", tmp_path)
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    assert memory.free_memory() == 3800
    (tmp_path / "self/cgroup").unlink()
    assert memory.free_memory() == 800 * 1024

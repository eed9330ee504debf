"""Each test has a fresh interpreter, since this one has threads and so would not fork."""

import subprocess
import sys

import pytest

from tests.reference import EXAMPLE, ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


def printed(code):
    head = "import os, erel; from discovery.output.side_process import alongside\n"
    result = subprocess.run(
        [sys.executable, "-c", head + code], cwd=ROOT, capture_output=True, text=True, timeout=60
    )
    return (result.stdout + result.stderr).splitlines()[-1]


def test_the_job_runs_elsewhere_and_its_log_comes_back_whole():
    code = f"""
read = lambda: (os.getpid(), erel.read_log({str(EXAMPLE)!r}, timestamps=True))
(there, sent), (here, own) = alongside(read, read)
print(there != here, sent == own, (sent.cases.times == own.cases.times).all())
"""
    assert printed(code) == "True True True"


def test_the_jobs_error_is_raised_here():
    assert "LogError: absent.csv" in printed("alongside(lambda: erel.read_log('absent.csv'), int)")


def test_a_killed_job_is_an_error_that_says_so():
    assert "was killed" in printed("alongside(lambda: os.kill(os.getpid(), 9), int)")


def test_an_interruption_ends_the_job_too():
    code = """
import signal
def interrupt():
    raise KeyboardInterrupt
try:
    alongside(signal.pause, interrupt)
except KeyboardInterrupt:
    os.wait()
"""
    assert printed(code).startswith("ChildProcessError")


def test_a_launcher_that_ignores_its_children_is_no_trouble():
    code = """
import signal, time
signal.signal(signal.SIGCHLD, signal.SIG_IGN)
print(alongside(int, lambda: time.sleep(0.2)))
"""
    assert printed(code) == "(0, None)"

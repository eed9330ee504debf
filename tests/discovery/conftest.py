import subprocess
import sys

import pytest


@pytest.fixture
def discover_process():
    """Start `discover` as a process of its own, which does not outlive the test."""
    processes = []

    def start(*arguments):
        command = [sys.executable, "-c", "from discovery.cli import main; main()", *arguments]
        pipe = subprocess.PIPE
        processes.append(subprocess.Popen(map(str, command), stdout=pipe, stderr=pipe, text=True))
        return processes[-1]

    yield start
    for process in processes:
        with process:
            process.kill()

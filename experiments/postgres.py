"""A PostgreSQL server of our own, on the loopback address."""

import os
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PASSWORD = "open-sesame"


class Postgres:
    """A running server, whose superuser's database is at `url`. It does not wait for the disk."""

    def __init__(self, programs: Path, folder: Path) -> None:
        # PostgreSQL refuses to run as root.
        self._user = "postgres" if os.geteuid() == 0 else None
        self._programs, self._folder, port = programs, folder, free_port()
        self.url = f"postgresql://erel:{PASSWORD}@127.0.0.1:{port}/postgres"
        (folder / "password").write_text(PASSWORD)
        if self._user:
            shutil.chown(folder, self._user)
        self._run("initdb", "-U", "erel", "-A", "scram-sha-256", "--pwfile=password", "--no-sync")
        options = f"-h 127.0.0.1 -p {port} -k {folder} -F"
        self._run("pg_ctl", "start", "-w", "-l", "log", "-o", options)

    def close(self) -> None:
        """Stop it at once, as a crash would."""
        self._run("pg_ctl", "stop", "-m", "immediate", check=False)

    def _run(self, program: str, *arguments: str, check: bool = True) -> None:
        command = [str(self._programs / program), "-D", "data", *arguments]
        subprocess.run(command, cwd=self._folder, user=self._user, check=check, capture_output=True)


def free_port() -> int:
    """A port of the loopback address on which nothing listens."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def server_programs() -> Path | None:
    """The folder of PostgreSQL's server programs, if they are installed."""
    debian = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    found = shutil.which("initdb") or max(debian, default=None)
    return Path(found).resolve().parent if found else None


@contextmanager
def running(programs: Path) -> Iterator[Postgres]:
    """A new server for the length of the block."""
    with tempfile.TemporaryDirectory() as folder:
        server = Postgres(programs, Path(folder))
        try:
            yield server
        finally:
            server.close()

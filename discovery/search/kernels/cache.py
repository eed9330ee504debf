"""Keeping compiled kernels between runs.

Numba's own cache will not do. It misses changes in the kernels that an entry calls, depends on the
installation's path, trusts damaged files, and imports its whole compiler, with SciPy, to load one.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs

from erel.files import replacing

_KERNELS = Path(__file__).parent
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache:
    """One entry's machine code, in a file for each signature. Numba's dispatcher calls it.

    Whatever goes wrong here, be it a damaged file, a full disk or a Numba whose internals have
    changed, the entry is compiled as if there were no cache.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        root = numba.config.CACHE_DIR or platformdirs.user_cache_dir("erel", appauthor=False)
        kind = function.__module__.removeprefix(f"{__package__}.").partition(".")[0]
        self.cache_path = Path(root, f"kernels-{sources_digest(_KERNELS, kind)}")
        self._function = function

    def load_overload(self, signature: object, context: Any) -> Any:
        """The compiled entry, or None if it has to be compiled."""
        with suppress(Exception):
            from numba.core.compiler import CompileResult
            from numba.core.runtime import rtsys

            content = self._file(signature, context).read_bytes()
            checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            # Damaged machine code would crash the process, or worse, run.
            if hashlib.sha256(code).digest() == checksum:
                if b"NRT_" in code:
                    rtsys.initialize(context)
                return CompileResult._rebuild(context, *pickle.loads(code))
        return None

    def save_overload(self, signature: object, compiled: Any) -> None:
        """Keep a compiled entry, if that is possible."""
        with suppress(Exception):
            from numba.core.serialize import dumps

            # Such code holds addresses that are valid in this process only.
            if not compiled.library.has_dynamic_globals:
                code = dumps(compiled._reduce())
                with replacing(self._file(signature, compiled.target_context)) as scratch:
                    scratch.write_bytes(hashlib.sha256(code).digest() + code)

    def _file(self, signature: object, context: Any) -> Path:
        key = (
            (self._function.__module__, self._function.__qualname__, str(signature)),
            (sys.version, numba.__version__, context.codegen().magic_tuple()),
            (str(numba.config.OPT), numba.config.BOUNDSCHECK),
        )
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
        return self.cache_path / f"{self._function.__name__}-{digest}.bin"


@cache
def sources_digest(kernels: Path, kind: str) -> str:
    """A digest of the shared kernel files, this kind's, and those of any kind that it imports."""
    sources = {path: path.read_bytes() for path in kernels.glob("*.py")}
    kinds = [kind]
    others = {path.parent.name for path in kernels.glob("*/__init__.py")} - {kind}
    for name in kinds:
        sources |= {path: path.read_bytes() for path in (kernels / name).rglob("*.py")}
        text = b"".join(sources.values())
        kinds += [k for k in others - set(kinds) if f"{kernels.name}.{k}".encode() in text]
    return hashlib.sha256(b"\0".join(sources[path] for path in sorted(sources))).hexdigest()[:16]

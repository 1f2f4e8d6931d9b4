"""Where slow work that depends on no output folder is kept: compiled code, and fits."""

import tempfile
from pathlib import Path

from platformdirs import user_cache_path


def cache_folder(name: str, base: str | None = None) -> Path | None:
    """None if it cannot be written, as in a read-only home. Each process then does the work."""
    folder = Path(base or user_cache_path("stratascope")) / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder

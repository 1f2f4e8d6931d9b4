"""Files that were compressed for download."""

import bz2
import gzip
import io
import lzma
import zlib
from pathlib import Path
from typing import Any

from stratascope.errors import InputError
from stratascope.tables.limits import MAX_FILE_BYTES

# By the bytes that each format starts with.
_OPENERS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}
_OTHERS = {b"\x28\xb5\x2f\xfd": "Zstandard", b"7z\xbc\xaf": "7-Zip", b"Rar!\x1a": "RAR"}


def unpacked(path: Path, data: bytes) -> bytes:
    for start, name in _OTHERS.items():
        if data.startswith(start):
            raise InputError(f"{path}: this file is compressed with {name}. Unpack it first.")
    opener = next((_OPENERS[start] for start in _OPENERS if data.startswith(start)), None)
    if opener is None:
        return data
    try:
        with opener(io.BytesIO(data)) as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        raise InputError(f"{path}: this compressed file is damaged. Fetch it again.") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(
            f"{path}: unpacks to more than {MAX_FILE_BYTES // 10**6} MB. "
            "Delete the unused columns or rows."
        )
    return data

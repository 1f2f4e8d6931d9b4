"""Short names for values, which differ if the values do."""

import hashlib
import json
from typing import Any

from pydantic_core import to_jsonable_python


def fingerprint(inputs: Any) -> str:
    """Of plain values, tuples, dataclasses and parts of a study. The order of keys is ignored."""
    text = json.dumps(to_jsonable_python(inputs), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]

"""Writes a fingerprint of validation.md, and of all that its figures depend on."""

from stratascope.paths import CONFIG, ROOT
from stratascope.source import digest, source_files


def stamp() -> str:
    code = source_files("evidence.validation", "report.validation")
    inputs = sorted(file for file in CONFIG.rglob("*") if file.is_file())
    return digest([*code, *inputs, ROOT / "envs/requirements.txt", ROOT / "docs/validation.md"])


if __name__ == "__main__":
    (ROOT / "docs/validation.stamp").write_text(stamp())

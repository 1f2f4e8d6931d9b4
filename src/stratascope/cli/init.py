"""`stratascope init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from stratascope.errors import InputError
from stratascope.paths import ROOT

FOLDERS = ("config", "cluster", "profiles")
SNAKEFILE = '''"""The workflow of the installed stratascope. Rules of your own can follow it."""

import stratascope


include: stratascope.SNAKEFILE


rule default:
    input:
        rules.all.input,
'''


def init(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put them.")] = Path(),
) -> None:
    """Make a copy of config/ and cluster/ to edit, and a Snakefile."""
    for name in FOLDERS[:2]:
        if (folder / name).exists():
            raise InputError(f"{folder / name} exists already. Move it, or choose another folder.")
    # File by file, so that the copy of a read-only install can be edited.
    for file in (file for name in FOLDERS for file in (ROOT / name).rglob("*") if file.is_file()):
        if (copy := folder / file.relative_to(ROOT)).exists():
            continue
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(content := file.read_bytes())
        if content.startswith(b"#!"):
            copy.chmod(copy.stat().st_mode | 0o100)
    if (folder / "Snakefile").exists():
        print(f"{folder / 'Snakefile'} is kept. It can use stratascope.SNAKEFILE as a module.")
    else:
        (folder / "Snakefile").write_text(SNAKEFILE)
    print("Edit config/gera.yaml or config/defaults.yaml, add any tables of your own, and then:")
    print(f"  cd {shlex.quote(str(folder))}\n  stratascope run")
    print("For a country's FIT programme, start from config/england.yaml or netherlands.yaml.")
    print("For a country that has none yet, start from config/first_programme.yaml.")

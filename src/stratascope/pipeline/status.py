"""What an output folder holds, and whether it is whole."""

import json
from collections.abc import Iterator
from pathlib import Path

from stratascope.errors import InputError
from stratascope.pipeline.launch import ORDERS
from stratascope.pipeline.plan import damaged, receipts, some
from stratascope.storage.formats import STATE, attributes

MB = 1e6


def sizes(out: Path) -> dict[str, float]:
    """In MB, for each store and for the whole folder."""

    def size(folder: Path) -> float:
        return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) / MB

    return {store.name: size(store) for store in sorted(out.glob("*.zarr"))} | {"in all": size(out)}


def problems(out: Path) -> Iterator[str]:
    """Nothing if the last run finished, and its files are as it left them."""
    if not (out / STATE).is_dir() and attributes(out / "outcomes.zarr") is None:
        raise InputError(f"{out} holds no results. Give the output folder of `stratascope run`.")
    try:
        planned = json.loads((out / ORDERS).read_text())["plan"]
    except (OSError, ValueError):
        yield "The run's receipts are gone, so only the stores' own checksums were checked."
        return
    if unfinished := [
        name for name, step in planned.items() if not (out / step["receipt"]).exists()
    ]:
        yield f"The last run has not finished: {', '.join(unfinished)}. Older results may be shown."
    for store in out.glob("*.partial.zarr"):
        yield f"{store.name} holds {len(list(store.glob('*/c/*/*/0')))} finished chunks."
    if files := [
        file
        for name in planned
        for receipt in receipts(out, name)
        for file in damaged(out, receipt)
    ]:
        yield f"Missing or altered: {some(files)}."

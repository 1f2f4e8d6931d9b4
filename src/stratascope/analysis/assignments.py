"""Who gets what under a simple policy, in words.

`groups` holds each group's `weight` and risks, and `strategy` its place in `names`.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

import numpy as np

GroupColumns = Mapping[str, np.ndarray]


def by_share(groups: GroupColumns, strategy: np.ndarray, names: Sequence[str]) -> Iterator[str]:
    shares = np.bincount(strategy, groups["weight"])
    for index in np.argsort(-shares)[: np.count_nonzero(shares)]:
        weight = np.where(strategy == index, groups["weight"], 0) / shares[index]
        crc, ccd = weight @ groups["crc_risk"], weight @ groups["ccd_risk"]
        risks = f"mean CRC risk {crc:.2f}, competing {ccd:.2f}"
        yield f"{names[index]} for {shares[index]:.1%} ({risks})"


def by_tier(groups: GroupColumns, strategy: np.ndarray, names: Sequence[str]) -> Iterator[str]:
    crc_risk = groups["crc_risk"]
    for index, run in groupby(np.argsort(crc_risk, kind="stable"), key=lambda g: int(strategy[g])):
        members = list(run)
        risks = f"CRC risk {crc_risk[members[0]]:g} to {crc_risk[members[-1]]:g}"
        yield f"{names[index]} for {groups['weight'][members].sum():.1%} ({risks})"

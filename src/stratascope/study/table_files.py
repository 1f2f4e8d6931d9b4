"""Study keys that name a table: read on validation, from beside the file that names them."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo

from stratascope.errors import InputError, did_you_mean
from stratascope.inputs import (
    Age,
    Frozen,
    IncidenceTarget,
    LifeTable,
    NonNegative,
    Posterior,
    Prices,
    RiskGroups,
    Sex,
    Share,
    Surveillance,
    Survival,
)
from stratascope.paths import CONFIG
from stratascope.study import plausibility
from stratascope.study.by_person import both_sexes, short_forms
from stratascope.tables.cells import shortened
from stratascope.tables.incidence import read_incidence, read_mortality
from stratascope.tables.life_table import read_life_table
from stratascope.tables.limits import MAX_COMMENT, MAX_GROUPS
from stratascope.tables.people import read_head_counts, read_utilities, with_people
from stratascope.tables.posterior import read_posterior
from stratascope.tables.prices import read_prices
from stratascope.tables.risk_groups import read_risks
from stratascope.tables.source import Remark, Source
from stratascope.tables.surveillance import read_surveillance
from stratascope.tables.survival import read_survival

CRC_EDGES = tuple(step / 10 for step in range(41))
CCD_EDGES = tuple(step / 5 for step in range(21))
TABLE_KEYS = (
    *("risk_groups", "life_table", "survival", "incidence", "surveillance", "prices"),
    *("utilities", "population", "mortality"),
)
# Earlier releases lack these, in defaults.yaml and in the tables of prices.
NEWER_TESTS = ("blood_cfdna", "stool_dna_2", "ct_colonography")
OPTIONS = Source.model_fields.keys()
# Options that only some tables have.
_BY_AGE = ("life_table", "incidence", "population", "population_in", "mortality")
_ONLY_FOR = {
    "per": _BY_AGE,
    "sex": (*_BY_AGE, "utilities"),
    "pool": ("population", "population_in"),
    **dict.fromkeys(("scale", "ccd_scale", "odds_ratio_per_sd"), ("risk_groups",)),
}


class Located(str):
    """Text from a study, which knows the folder that paths in it start from."""

    folder: Path


class Reading(Frozen):
    """What was taken from where."""

    file: str
    notes: tuple[str, ...]
    shipped: bool
    """Whether the file is one of ours, or an unchanged copy."""
    comment: str = ""
    """The lines above its header that start with #: the table's source."""
    remarks: dict[str, Remark] = Field(default_factory=dict)
    """Each price's own source and note."""
    left_out: tuple[str, ...] = ()
    """The rows and columns that were not read, and why."""


class TableRead(NamedTuple):
    value: Any
    """In the study, which names the table."""
    reading: Reading
    files: list[Path]


def read_risk_groups(
    file: Path | Source,
    crc_edges: Sequence[float] | None = None,
    ccd_edges: Sequence[float] | None = None,
) -> RiskGroups:
    """The edges bin a file of individuals: ascending lower edges from 0, the last group open."""
    if isinstance(risks := read_risks(file), RiskGroups):
        return risks
    from stratascope.study.smoothing import smooth_into_groups

    edges = [crc_edges or CRC_EDGES, ccd_edges or CCD_EDGES]
    if len(risks) == 2 and len(edges[0]) * len(edges[1]) > MAX_GROUPS:
        raise ValueError(f"crc_edges and ccd_edges give over {MAX_GROUPS:,} groups; use fewer")
    return smooth_into_groups(risks, edges)


def existing(name: str) -> Path:
    path = getattr(name, "folder", Path()) / Path(name).expanduser()
    if not path.is_file():
        raise ValueError(
            f"there is no file {path}. Paths start from the folder of the file that names them, "
            "or for --set from the working folder"
        )
    return path


def names_a_file(value: object) -> bool:
    return isinstance(value, str) or (isinstance(value, dict) and bool(value.keys() & OPTIONS))


def read_named(reader: Callable[..., Any], value: Any, info: ValidationInfo, *options: Any) -> Any:
    """The table that `value` names. A resolved study holds the table itself, which passes.

    A list given as the validation's context gets a TableRead.
    """
    if not names_a_file(value):
        return value
    given = {"file": value} if isinstance(value, str) else dict(value)
    for option in given:
        if option not in OPTIONS:
            raise ValueError(f"unknown key '{option}'. {did_you_mean(option, OPTIONS)}")
        if info.field_name not in _ONLY_FOR.get(option, [info.field_name]):
            raise ValueError(f"'{option}' is only for {', '.join(_ONLY_FOR[option])}; remove it")
    file = given.get("file")
    names: list[Any] = list(file.values()) if isinstance(file, dict) else [file]
    if not all(isinstance(name, str) for name in names):
        raise ValueError("give the table's path, as in {file: table.csv}")
    paths = list(map(existing, names))
    given["file"] = dict(zip(file, paths, strict=True)) if isinstance(file, dict) else paths[0]
    versions = tuple((s.st_ino, s.st_ctime_ns, s.st_size) for s in map(Path.stat, paths))
    table, source = _read_once(reader, Source(**given).model_dump_json(), versions, *options)
    if info.context is not None:
        reading = Reading(
            file=" and ".join(names),
            notes=tuple(dict.fromkeys(source.notes)),
            shipped=all(map(_is_shipped, paths)),
            comment=as_one_comment(source.comments),
            remarks=source.remarks,
            left_out=tuple(dict.fromkeys(source.left_out)),
        )
        info.context.append(TableRead(value, reading, paths))
    return table


def as_one_comment(lines: Iterable[str]) -> str:
    """A file for each sex may repeat them."""
    return shortened(" ".join(dict.fromkeys(lines)), MAX_COMMENT)


def _is_shipped(path: Path) -> bool:
    copies = _shipped_copies(path.name)
    return path.stat().st_size in map(len, copies) and path.read_bytes() in copies


@lru_cache(maxsize=64)
def _shipped_copies(name: str) -> tuple[bytes, ...]:
    """Our table of that name, and the same as earlier releases had it."""
    if not (ours := CONFIG / "tables" / name).is_file():
        return ()
    lines = ours.read_bytes().splitlines(keepends=True)
    older = (line for line in lines if not any(test.encode() in line for test in NEWER_TESTS))
    return b"".join(lines), b"".join(older)


def _file(reader: Callable[[Source], Any]) -> BeforeValidator:
    return BeforeValidator(lambda value, info: read_named(reader, value, info))


# Scenarios repeat the base case's tables, and a file of individuals takes seconds to read.
@lru_cache(maxsize=32)
def _read_once(
    reader: Callable[..., Any], given: str, versions: object, *options: object
) -> tuple[Any, Source]:
    source = Source.model_validate_json(given)
    table = reader(source, *options)
    if not source.allow_unusual and (problem := plausibility.problem(table)):
        # No setting to paste, as it would let a wrong unit through.
        raise InputError(
            f"{source.name}: {problem} Check the file, and give its denominator as `per` if it "
            "states none. Only if the figure is meant, add `allow_unusual: true`."
        )
    return table, source


IncidenceFile = Annotated[tuple[IncidenceTarget, ...], _file(read_incidence)]
MortalityFile = Annotated[tuple[IncidenceTarget, ...], _file(read_mortality)]
HeadCountsFile = Annotated[
    dict[Sex, tuple[NonNegative, ...]],
    AfterValidator(both_sexes),
    AfterValidator(with_people),
    _file(read_head_counts),
]
LifeTableFile = Annotated[LifeTable, _file(read_life_table)]
PosteriorFile = Annotated[Posterior, _file(read_posterior)]
PricesFile = Annotated[Prices, _file(read_prices)]
RiskGroupsFile = Annotated[RiskGroups, _file(read_risk_groups)]
SurveillanceFile = Annotated[Surveillance, _file(read_surveillance)]
SurvivalFile = Annotated[Survival, _file(read_survival)]
Utilities = Annotated[dict[Sex, dict[Age, Share]], short_forms(Share), _file(read_utilities)]

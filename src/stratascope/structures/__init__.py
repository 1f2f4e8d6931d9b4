"""Natural histories: how lesions arise and become cancer. Each has a module or a folder."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

from stratascope.structures.growth import Growth
from stratascope.structures.interface import NaturalHistory
from stratascope.structures.pathways import Pathways
from stratascope.structures.stages import Stages

STRUCTURES: dict[str, type[NaturalHistory]] = {
    kind.name: kind for kind in (Stages, Growth, Pathways)
}
# For advice in errors
WIDER_INDEX = "natural_history.risk_variance, growth.risk_sd or pathways.risk_variance"


F = TypeVar("F", bound=Callable)


def once_per_history(function: F) -> F:
    """As `lru_cache`, where the first argument is a natural history, which has no hash."""

    @lru_cache(maxsize=64)
    def cached(structure: str, history: str, *others: Any) -> Any:
        return function(STRUCTURES[structure].model_validate_json(history), *others)

    @wraps(function)
    def call(history: NaturalHistory, *others: Any) -> Any:
        return cached(history.name, history.model_dump_json(), *others)

    return cast(F, call)

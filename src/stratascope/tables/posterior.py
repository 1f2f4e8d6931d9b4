"""The posterior that `stratascope fit` writes: a row for the best fit, and one for each draw."""

from stratascope.inputs import Posterior
from stratascope.tables.account import accounted
from stratascope.tables.source import Source
from stratascope.tables.table import read_table

MOST_DRAWS = 5000


@accounted
def read_posterior(source: Source) -> Posterior:
    table = read_table(source, {"draw": ""}, max_rows=MOST_DRAWS + 1)
    if table.integers("draw")[0] != 0 or len(table) < 3:
        table.fail(0, "the best fit comes first, as draw 0, and then at least two draws.", "draw")
    places = table.other_columns()
    best, *draws = zip(*map(table.positive, places), strict=True) if places else [(), ()]
    return Posterior(names=tuple(map(table.heading, places)), best=best, draws=tuple(draws))

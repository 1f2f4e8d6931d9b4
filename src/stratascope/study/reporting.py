"""Study keys: what the report says of the inputs. No result depends on them."""

from typing import Annotated

from pydantic import Field

from stratascope.inputs import Frozen


class Reporting(Frozen):
    perspective: Annotated[str, Field(max_length=200)] | None = None
    """Whose costs count, such as `the health service`."""
    price_year: Annotated[int, Field(ge=1900, le=2200)] | None = None
    """The year of the prices. A label: nothing is inflated."""

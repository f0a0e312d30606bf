"""What is known of a figure before it is drawn."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Entry(NamedTuple):
    """A figure: `draw` of `module`, given the metrics that `rows` selects, and `options`.

    `rows` is None for a figure that shows no metrics, and empty for one that shows them all.
    """

    name: str
    module: str
    caption: str
    rows: Mapping[str, Any] | None = None
    options: Mapping[str, Any] = {}
    note: str = ""

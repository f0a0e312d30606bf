"""One way in which a gene can act, such as through truncating variants or through outliers."""

from copy import copy, deepcopy
from functools import cached_property
from typing import Any, Self

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.threads import slices
from .likelihood import Likelihood
from .regimes import Regimes

GENES_PER_BLOCK = 1024
"""Their tables stay in the processor's cache from one step to the next."""


class Effect:
    """A likelihood with its prior: the evidence of burden blind to status, and the regimes.

    Attributes:
        log_blind: genes by states, the log likelihood ratio of who has the sources.
        functional: by live source, its posterior if the gene acts in this way.
        active: by entry, the posterior that the source made this person a case, likewise.
    """

    def __init__(
        self,
        likelihood: Likelihood,
        log_blind: Floats,
        regimes: Regimes,
        log_rest: Floats | None = None,
    ) -> None:
        """`log_rest` is what the likelihood lacks of the whole, if that is not `log_blind`."""
        self.likelihood, self.regimes, self.log_blind = likelihood, regimes, log_blind
        self._log_fixed, log_table = likelihood.log_settled, likelihood.log_plain
        del likelihood.log_settled, likelihood.log_plain
        for table in (self._log_fixed, log_table):
            table += log_blind if log_rest is None else log_rest
        for block in slices(len(log_table), GENES_PER_BLOCK):
            regimes.observe(np.arange(block.start, block.stop), log_table[block])
        self._has_live = np.diff(likelihood.layout.source_start) > 0
        self.functional, self.active = (
            np.zeros(len(likelihood.live)),
            np.zeros(len(likelihood.cases)),
        )

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """It shares the large tables, which a fit only reads."""
        twin = copy(self)
        twin.likelihood, twin.regimes = copy(self.likelihood), deepcopy(self.regimes)
        twin.functional, twin.active = self.functional.copy(), self.active.copy()
        return twin

    @cached_property
    def entries(self) -> tuple[Ints, Ints]:
        """Offsets by gene, and the cases at those offsets."""
        layout = self.likelihood.layout
        return layout.entry_start[layout.source_start], self.likelihood.cases

    def observe(self, genes: Ints, u: Floats) -> None:
        """Weigh these genes' sources again."""
        for block in _blocks(genes[self._has_live[genes]]):
            self.regimes.observe(block, self.likelihood.weigh(block, u, self._log_fixed))

    def activate(self, genes: Ints, u: Floats) -> None:
        """Bring `functional` and `active` up to date for these genes."""
        for block in _blocks(genes[self._has_live[genes]]):
            states = self.regimes.posterior(block)
            self.likelihood.activate(block, states, u, (self.functional, self.active))

    def entry_sources(self, entries: Ints) -> Ints:
        """The source of each of these entries."""
        rows = np.searchsorted(self.likelihood.layout.entry_start, entries, side="right") - 1
        return self.likelihood.live[rows]


def _blocks(genes: Ints) -> list[Ints]:
    return [genes[block] for block in slices(len(genes), GENES_PER_BLOCK)]

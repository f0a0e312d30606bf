"""One way in which a gene can act, such as through truncating variants or through outliers."""

from functools import cached_property

import numpy as np

from ...runtime.arrays import Floats, Ints
from .likelihood import Likelihood
from .regimes import Regimes


class Effect:
    """A likelihood with its prior: the evidence of burden blind to status, and the regimes.

    Attributes:
        log_blind: genes by states, the log likelihood ratio of who has the sources.
        log_table: the same for who has them and for their status.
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
        self._log_fixed, self.log_table = likelihood.log_settled, likelihood.log_plain
        del likelihood.log_settled, likelihood.log_plain
        for table in (self._log_fixed, self.log_table):
            table += log_blind if log_rest is None else log_rest
        regimes.observe(np.arange(len(log_blind)), self.log_table)
        self._has_live = np.diff(likelihood.layout.source_start) > 0
        self.functional, self.active = (
            np.zeros(len(likelihood.live)),
            np.zeros(len(likelihood.cases)),
        )

    @cached_property
    def entries(self) -> tuple[Ints, Ints]:
        """Offsets by gene, and the cases at those offsets."""
        layout = self.likelihood.layout
        return layout.entry_start[layout.source_start], self.likelihood.cases

    def observe(self, genes: Ints, u: Floats) -> None:
        """Weigh these genes' sources again."""
        genes = genes[self._has_live[genes]]
        self.likelihood.weigh(genes, u, self._log_fixed, self.log_table)
        self.regimes.observe(genes, self.log_table)

    def activate(self, genes: Ints, u: Floats) -> None:
        """Bring `functional` and `active` up to date for these genes."""
        genes = genes[self._has_live[genes]]
        states = self.regimes.posterior(genes, self.log_table)
        self.likelihood.activate(genes, states, u, (self.functional, self.active))

    def entry_sources(self, entries: Ints) -> Ints:
        """The source of each of these entries."""
        rows = np.searchsorted(self.likelihood.layout.entry_start, entries, side="right") - 1
        return self.likelihood.live[rows]

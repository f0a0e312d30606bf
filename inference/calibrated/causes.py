"""Which variants are functional, and which hit explains which patient."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...runtime.arrays import Floats, Ints
from ..posteriors import LISTED_FROM, Causes
from .effect import Effect, Likelihood
from .odds import GeneOdds
from .solve import Solution


def functional_variants(solution: Solution, genes: Ints) -> Floats:
    """By variant, the posterior of being functional if its gene, one of `genes`, is causal."""

    def of(odds: GeneOdds) -> Floats:
        total = np.zeros(len(genes))
        for effect, _, functional in hit_posteriors(odds, layer="variants"):
            best, by_hit = np.zeros(len(genes)), functional.sum(axis=1, dtype=float)
            for variants in effect.labels.variants[effect.rows].T:
                np.maximum.at(best, variants, by_hit)
            total += best
        return np.minimum(total, 1)

    functional = of(solution.everyone)
    if solution.rivals is not None:
        competing = np.isin(genes, solution.candidates, kind="table")
        functional[competing] = of(solution.rivals)[competing]
    return functional


def patient_causes(solution: Solution) -> Causes:
    """Each likely gene's patients, with the hit that most likely explains each."""
    posterior = np.exp(-np.logaddexp(0, -solution.log_odds[solution.candidates]))
    columns = {"gene": int, "person": int, "chance": float, "cause": object, "detail": object}
    parts = [pd.DataFrame({name: np.zeros(0, kind) for name, kind in columns.items()})]
    for effect, likelihood, functional in (
        hit_posteriors(solution.rivals) if solution.rivals else ()
    ):
        functional = functional * posterior[effect.hits.genes, None]
        rows = np.flatnonzero(functional.sum(axis=1) > LISTED_FROM / 10)
        carriers = likelihood.hits.take(rows)
        shares = likelihood.baseline.take(carriers.people).attributable(effect.effects)
        of_carrier = np.repeat(np.arange(len(rows)), carriers.sizes)
        values = (
            solution.candidates[effect.hits.genes[rows[of_carrier]]],
            effect.hits.people[carriers.people],
            np.vecdot(shares, functional[rows[of_carrier]]),
            effect.labels.cause,
            pd.Index(effect.labels.details(effect.rows[rows]), dtype=object)[of_carrier],
        )
        parts.append(pd.DataFrame(dict(zip(columns, values, strict=True))))
    table = pd.concat(parts, ignore_index=True).sort_values(
        "chance", ascending=False, kind="stable"
    )
    # A person's hits in one gene are alternatives, so their chances add up.
    table["chance"] = table.groupby(["gene", "person"])["chance"].transform("sum").clip(upper=1)
    table = table[table["chance"] >= LISTED_FROM].drop_duplicates(["gene", "person"]).sort_index()
    return Causes(*(table[name].to_numpy() for name in columns))


def hit_posteriors(odds: GeneOdds, layer: str = "") -> Iterator[tuple[Effect, Likelihood, Floats]]:
    """Each effect on people, with its hits by β: the posterior of being functional at that β."""
    for fit, (_, states) in zip(odds.fits, odds.posteriors, strict=True):
        for key, effect in fit.layer.effects.items():
            if isinstance(effect, Effect) and layer in ("", fit.layer.name):
                likelihood = fit.likelihoods[key]
                yield effect, likelihood, effect.functional(likelihood, states[key])

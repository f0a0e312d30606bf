"""Relatives and clones who were kept: their families, and the structure that joins families."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...cohort.cohort import Cohort
from ...runtime.arrays import Floats, Ints, spans
from .. import constants
from .carriers import Carriers
from .components import principal_components
from .hits import Hits

MOST_MARKERS, FEWEST_MARKERS = 4_000, 200
LARGEST_TABLE = 100_000_000
"""Of markers by people, which bounds the memory in a biobank."""


def find_families(cohort: Cohort) -> Ints | None:
    """By person, a number that relatives share. None if quality control kept no related pair."""
    checks = {check.name: check for check in cohort.quality.checks} if cohort.quality else {}
    if "relatives" not in checks or checks["relatives"].left_out:
        return None
    pairs, ids = checks["relatives"].measures.get("pairs", []), pd.Index(cohort.samples["sample"])
    ends = np.array([ids.get_indexer([pair[end] for pair in pairs]) for end in ("first", "second")])
    ends = ends[:, (ends >= 0).all(axis=0)]
    if not ends.size:
        return None
    links = sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), shape=(len(ids), len(ids)))
    return np.asarray(connected_components(links, directed=False)[1])


def relatedness(hits: Hits, units: Ints, families: Ints | None) -> Floats | float:
    """By hit, the design effect Σk² / Σk, where k is a family's number of carriers in the unit.

    Relatives who share a hit are taken to share their trait too, whatever its cause.
    """
    if families is None:
        return 1.0
    of_entry, people = (
        np.repeat(np.arange(len(hits)), hits.sizes),
        hits.people[spans(hits.start, hits.sizes)],
    )
    related = np.flatnonzero((np.bincount(families) > 1)[families[people]])
    keys = units[of_entry[related]].astype(np.int64) * len(families) + families[people[related]]
    _, cells, sizes = np.unique(keys, return_inverse=True, return_counts=True)
    others = np.bincount(of_entry[related], sizes[cells] - 1, len(hits))
    return np.asarray(1 + others / np.maximum(hits.sizes, 1))


def relationship_components(carriers: Carriers, people: int) -> Floats | None:
    """A low-rank genetic relationship matrix, from common variants. None if there are too few."""
    width = carriers.dosages.shape[1]
    common = np.flatnonzero(carriers.counts >= max(constants.RARE_BANDS[-1] * people, 10))
    wanted = min(len(common), MOST_MARKERS, max(LARGEST_TABLE // width, FEWEST_MARKERS))
    if wanted < FEWEST_MARKERS:
        return None
    rows = common[np.linspace(0, len(common) - 1, wanted).astype(int)]
    markers = carriers.dosages[rows].astype(np.float32).toarray()
    markers -= markers.mean(axis=1, keepdims=True)
    markers /= np.maximum(markers.std(axis=1, keepdims=True), 1e-3)
    return principal_components(markers, constants.RELATIONSHIP_RANK)

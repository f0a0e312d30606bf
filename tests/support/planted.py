"""Small cohorts whose causes are so strong that any sound model finds them."""

from itertools import pairwise

import numpy as np
import pandas as pd

CASES = 60
CODING, SILENCED, HOTSPOT = "<script>alert(1)</script>", "=SUM(A1)", "HOT1"
CAUSAL = {CODING, SILENCED, HOTSPOT}
AWKWARD_IDS = ["007", "1e5", "NA", "@cmd", '"><img src=x onerror=alert(1)>', "Zoë O'Neil"]


def planted_tables():
    """`load_cohort`'s tables. Cases 0-19 have coding hits, 15-34 outliers and 35-49 a hotspot."""
    rng = np.random.default_rng(0)
    ids = AWKWARD_IDS + [f"P{number}" for number in range(len(AWKWARD_IDS), 2 * CASES)]
    genes = [CODING, SILENCED, HOTSPOT] + [f"G{number}" for number in range(297)]
    hits = [(f"hit{person}", CODING, 0.99, ids[person]) for person in range(20)]
    hits += [("hotspot", HOTSPOT, 0.99, ids[person]) for person in range(35, 50)]
    hits += [(f"v{n}", rng.choice(genes[3:]), 0.25, rng.choice(ids)) for n in range(300)]
    calls = pd.DataFrame(hits, columns=["variant", "gene", "harmfulness", "sample"])
    levels = rng.normal(np.linspace(6, 10, len(genes))[:, None], 0.25, (len(genes), len(ids)))
    levels[1] += 2
    levels[1, 15:35] -= 2
    edges = [(CODING, SILENCED), *pairwise(genes[3:]), (HOTSPOT, "G0")]
    return {
        "samples": pd.DataFrame(
            {
                "sample": ids,
                "status": np.repeat([1, 0], CASES),
                "site": np.tile(["north", "south"], CASES),
            }
        ),
        "variants": calls[["variant", "gene", "harmfulness"]].drop_duplicates(),
        "genotypes": calls[["variant", "sample"]].assign(dosage=1),
        "expression": pd.DataFrame(levels.round(3), pd.Index(genes, name="gene"), ids),
        "network": pd.DataFrame(edges, columns=["gene_a", "gene_b"]),
    }

"""`summary.md` of the breast cancer study, computed from its fits."""

from collections.abc import Iterator
from itertools import permutations, product

import pandas as pd

from ...cohort.cohort import Cohort
from ...inference.settings import MODELS
from ..pages.markdown import markdown_table
from .published import KNOWN_DRIVERS, reported
from .tumours import SUBTYPES

SETUPS = tuple(product(MODELS, (True, False)))
"""Each model, with expression and without."""

PAIRS = tuple(permutations(SUBTYPES, 2))
_GENES_NAMED = 8


def pair_name(case: str, control: str) -> str:
    """A comparison's name, with the cases first, such as "Basal against HER2"."""
    return f"{SUBTYPES[case]} against {SUBTYPES[control]}"


def setup_name(model: str, expression: bool) -> str:
    """The name of a model with or without expression."""
    return f"{model}, {'with' if expression else 'no'} expression"


def of_setup(table: pd.DataFrame, model: str, expression: bool) -> pd.DataFrame:
    """The rows of `fits.tsv` or `genes.tsv` for one model, with or without expression."""
    return table[(table["model"] == model) & (table["expression"] == expression)]


def of_pair(table: pd.DataFrame, case: str, control: str) -> pd.DataFrame:
    """The rows for one ordered pair of subtypes."""
    return table[(table["case"] == case) & (table["control"] == control)]


def summarise(fits: pd.DataFrame, genes: pd.DataFrame, tumours: Cohort) -> str:
    """The text of `summary.md`."""
    setups = [setup_name(*setup) for setup in SETUPS]
    sections = [
        "# Breast cancer subtypes",
        _describe(tumours),
        "## Known drivers, by the calibrated model with expression",
        markdown_table(["gene", "comparison", "posterior", "rank"], known_drivers(genes)),
        "## Calls beside the paper's",
        "Bold calls are also the paper's. It names the genes in brackets for the cases' subtype, "
        "without saying against which.",
        markdown_table(["comparison", "the paper", *setups], (_calls(genes, *p) for p in PAIRS)),
        "## Agreement, and false calls",
        "Every call between random halves of Luminal A is false.",
        markdown_table(
            [
                "fit",
                "the paper's calls for a pair, found",
                "calls not in the paper",
                "splits with no call",
                "calls per split",
                "fits converged",
            ],
            (_totals(fits, genes, *setup) for setup in SETUPS),
        ),
    ]
    return "\n\n".join(sections) + "\n"


def known_drivers(genes: pd.DataFrame) -> Iterator[list[str]]:
    """Each known driver's comparison, posterior and rank, by `calibrated` with expression."""
    for pair, drivers in KNOWN_DRIVERS.items():
        rows = of_pair(of_setup(genes, "calibrated", True), *pair).set_index("gene")
        for gene in drivers:
            cells = ["not in the data", ""]
            if gene in rows.index:
                cells = [f"{rows.at[gene, 'posterior']:.2f}", f"{rows.at[gene, 'rank']:,}"]
            yield [gene, pair_name(*pair), *cells]


def _describe(tumours: Cohort) -> str:
    assert tumours.expression is not None
    sizes = tumours.samples["subtype"].value_counts()
    groups = ", ".join(f"{sizes[label]} {name}" for label, name in SUBTYPES.items())
    return (
        f"{len(tumours.samples)} sequenced patients ({groups}) and {len(tumours.genes):,} genes. "
        f"Expression covers {tumours.expression.shape[1]} of the patients and "
        f"{len(tumours.expression):,} of the genes. Every fit uses the network."
    )


def _calls(genes: pd.DataFrame, case: str, control: str) -> list[str]:
    paper = reported(case, control)
    cells = [
        [gene if specificity == "pair" else f"({gene})" for gene, specificity in paper.items()]
    ]
    for setup in SETUPS:
        called = of_pair(of_setup(genes[genes["called"]], *setup), case, control)["gene"]
        named = [gene for n, gene in enumerate(called) if n < _GENES_NAMED or gene in paper]
        rest = [f"{len(called) - len(named)} more"] if len(called) > len(named) else []
        cells.append([f"**{gene}**" if gene in paper else gene for gene in named] + rest)
    return [pair_name(case, control), *(", ".join(names) or "none" for names in cells)]


def _totals(fits: pd.DataFrame, genes: pd.DataFrame, model: str, expression: bool) -> list[str]:
    fits, genes = (of_setup(table, model, expression) for table in (fits, genes))
    in_paper = genes.loc[genes["called"] & (genes["split"] == 0), "in_paper"]
    stated = sum(list(reported(*pair).values()).count("pair") for pair in PAIRS)
    false_calls = fits.loc[fits["split"] > 0, "calls"]
    return [
        setup_name(model, expression),
        f"{(in_paper == 'pair').sum()} of {stated}",
        str((in_paper == "no").sum()),
        f"{(false_calls == 0).sum()} of {len(false_calls)}",
        f"{false_calls.mean():.2f}",
        f"{fits['converged'].sum()} of {len(fits)}",
    ]

"""What the paper found in breast cancer, and the known drivers of its subtypes."""

PAPER_GENES = ("TP53", "PIK3CA", "CDH1", "GATA3", "MAP3K1", "MLL3", "TTN")
PAPER_NAMES = {"KMT2C": "MLL3"}
"""The paper's gene symbols, by their current ones, where these differ."""

_FOR_PAIR = {
    ("LumA", "LumB"): ("CDH1", "MAP3K1", "MLL3"),
    ("LumB", "LumA"): ("TP53", "GATA3"),
    ("Her2", "LumA"): ("TP53",),
    ("Her2", "LumB"): ("TP53",),
    ("Basal", "LumA"): ("TP53",),
    ("Basal", "LumB"): ("TP53",),
    ("Basal", "Her2"): ("TP53",),
}
_FOR_SUBTYPE = {
    "LumA": ("PIK3CA", "CDH1", "GATA3"),
    "LumB": ("PIK3CA", "CDH1", "GATA3"),
    "Basal": ("TTN",),
}

TOP = 10

KNOWN_DRIVERS = {
    ("Basal", "LumA"): ("TP53",),
    ("Her2", "LumA"): ("TP53",),
    ("LumB", "LumA"): ("TP53",),
    ("LumA", "Basal"): ("PIK3CA", "CDH1", "GATA3", "MAP3K1"),
}
"""By cases and controls, the genes that are known to be mutated more often in the cases."""


def reported(case: str, control: str) -> dict[str, str]:
    """The paper's genes for a comparison, each marked `pair` or `subtype`.

    The text names some genes for a `pair`, and others only for the cases' `subtype`. It describes
    the luminal subtypes' comparison separately, so their shared genes do not count there.
    """
    both_luminal = {case, control} == {"LumA", "LumB"}
    loosely = () if both_luminal else _FOR_SUBTYPE.get(case, ())
    precisely = _FOR_PAIR.get((case, control), ())
    return dict.fromkeys(precisely, "pair") | dict.fromkeys(loosely, "subtype")

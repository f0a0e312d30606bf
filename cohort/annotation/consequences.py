"""What a variant does to a gene, from the words of VEP, SnpEff, ANNOVAR, MAF or regenie."""

import re
from enum import IntEnum
from functools import lru_cache

from ..tables.layout import column_key
from ..tables.numerals import MISSING_WORDS


class Severity(IntEnum):
    """Kinds of consequence, mildest first. `UNRECOGNISED` and worse are analysed."""

    UNSTATED = 0
    NON_CODING = 1
    SYNONYMOUS = 2
    UNRECOGNISED = 3
    PROTEIN_ALTERING = 4
    LOSS_OF_FUNCTION = 5


# Matched against a term without case or punctuation, in this order.
_TERMS = {
    Severity.LOSS_OF_FUNCTION: (
        r"(hc)?p?lof(hc)?|lossoffunction|ptv|(protein)?truncating(variant|mutation)?"
        r"|(transcript|feature)ablation|exon(loss|deleted).*|frameshift.*|nonsense(mutation|snv)?"
        r"|stop(gain|gained|lost|loss)(snv)?|start(lost|loss)|nonstop(mutation)?"
        r"|(start|stop)codon(snp|dnp|onp|ins|del)|translationstartsite"
        r"|splicing|(essential)?splicesite|splice(site)?(acceptor|donor)(variant)?"
    ),
    Severity.PROTEIN_ALTERING: (
        r".*missense.*|nonsynonymous.*|nonframeshift.*|(conservative|disruptive)?inframe.*"
        r"|proteinaltering.*|initiatorcodonvariant|rareaminoacidvariant|codon(change|ins|del).*"
    ),
    Severity.SYNONYMOUS: r"synonymous.*|silent|(start|stop)retained.*",
    Severity.NON_CODING: (
        r".*(utr|intron|stream|flank|genic|noncoding|rna|regulatory|region|tfb|nmd).*|igr|splice.*"
        r"|(nc|coding)?(transcript|gene|exon|sequence)variant|feature(elongation|truncation)"
        r"|incompleteterminalcodon.*|denovostart.*|startgain(ed)?|sequencefeature|transcript"
        r"|structuralinteractionvariant|proteinproteincontact|transcriptamplification|custom"
        r"|(bidirectional)?genefusion|chromosomenumbervariation|duplication|inversion"
    ),
}
_NON_CODING_TRANSCRIPT = re.compile(r"(non_?coding|nc)_transcript", re.IGNORECASE)


@lru_cache(maxsize=4096)
def severity(consequence: str) -> Severity:
    """The worst of the terms in one transcript's consequence, such as `a&b` or `a,b`."""
    if _NON_CODING_TRANSCRIPT.search(consequence):
        return Severity.NON_CODING  # a broken splice site there costs no protein
    return max(map(_of_term, re.split(r"[&,;+|]", consequence)))


def annovar_consequences(genes: str, regions: str, change: str) -> list[tuple[str, str]]:
    """Genes with their consequences, from ANNOVAR's `Gene`, `Func` and `ExonicFunc`."""
    names, places = (re.split(r"[;,]|\\x3b", text) for text in (genes, regions))
    if _of_term(change) == Severity.UNSTATED:
        change = "exonic"
    terms = [change.replace(r"\x3b", ";") if place == "exonic" else place for place in places]
    if len(terms) != len(names):
        terms = ["&".join(terms)] * len(names)
    return list(zip(names, terms, strict=True))


def _of_term(term: str) -> Severity:
    if term.strip().casefold() in MISSING_WORDS:
        return Severity.UNSTATED
    key = column_key(term)
    kinds = (kind for kind, pattern in _TERMS.items() if re.fullmatch(pattern, key))
    return next(kinds, Severity.UNRECOGNISED)

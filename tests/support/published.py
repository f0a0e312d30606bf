"""The published model's joint distribution, summed in full from the paper's tables.

It uses nothing of the engine. The two misprints are read as docs/model.md reads them.
"""

from itertools import product

import numpy as np
from scipy.stats import norm

INTERVALS = [(np.inf, np.inf), (-np.inf, -3), (-np.inf, -2), (2, np.inf), (3, np.inf)]


def phi1(y):
    """The distribution of Q."""
    if max(y, default=0) == 1:
        return {0.5: 0.5 ** (sum(y) - 1), 1: 1 - 0.5 ** (sum(y) - 1)}
    return {max(y, default=0) / 2: 1}


def phi2(e, interval):
    """The distribution of A."""
    if not interval[0] <= e <= interval[1]:
        return {0: 1}
    return {0.5: 1} if abs(e) < 3 else {0.5: 0.5, 1: 0.5}


def phi3(y, e, interval):
    """P(G = 1 | H = 1)."""
    pairs = product(phi1(y).items(), phi2(e, interval).items())
    return sum(p * r * min(1, q + a) for (q, p), (a, r) in pairs)


def phi4(is_case, active, complexity, p_fc=0.95):
    case = np.where(active < complexity, 1 - p_fc, 1 - (1 - p_fc) ** (active - complexity + 1.0))
    return np.where(is_case, case, 1 - case)


def gene_states(cohort, gene):
    """Every state of H, X and S: its prior given H, H itself, and each person's P(G = 1)."""
    own = cohort.variant_genes == gene
    genotypes, harm = cohort.genotypes[own].toarray(), cohort.variants["harmfulness"][own]
    levels = cohort.expression.to_numpy()[gene]
    states = [(1.0, 0, np.zeros(len(levels)))]
    for x, interval in product(product([0, 1], repeat=len(harm)), INTERVALS):
        on = [phi3(list(x * g), e, interval) for g, e in zip(genotypes.T, levels, strict=True)]
        states.append((np.where(x, harm, 1 - harm).prod() / len(INTERVALS), 1, np.array(on)))
    return [np.array(part) for part in zip(*states, strict=True)]


def posteriors(cohort, expected_genes, complexities=(1,)):
    """P(H = 1) by gene, and P(G = 1) by gene and person, for a cohort with no network."""
    genes = [gene_states(cohort, gene) for gene in range(len(cohort.genes))]
    choices = np.array(list(product(*(range(len(gene[0])) for gene in genes)))).T
    prior, h, on = (
        np.array([gene[part][choice] for gene, choice in zip(genes, choices, strict=True)])
        for part in range(3)
    )
    base = min(expected_genes / len(genes), 0.2)
    weight = (prior * np.where(h, base, 1 - base)).prod(axis=0)
    weight *= norm.pdf(h.sum(axis=0), expected_genes, expected_genes / 2)
    total, h_sum, g_sum = 0, 0, 0
    for complexity in complexities:
        fit, fit_with = 0, 0
        for g in product([0, 1], repeat=len(genes)):
            g = np.array(g)[:, None, None]
            term = np.where(g, on, 1 - on).prod(axis=0) * phi4(cohort.is_case, g.sum(), complexity)
            fit, fit_with = fit + term, fit_with + g * term
        joint = weight * fit.prod(axis=1)
        total, h_sum = total + joint.sum(), h_sum + h @ joint
        g_sum = g_sum + np.einsum("s,gsp->gp", joint, fit_with / fit)
    return h_sum / total, g_sum / total

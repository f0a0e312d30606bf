"""Messages worked out from a factor's full table, and the engine's own for one person."""

from itertools import product

import numpy as np
from scipy import sparse

from genemech.inference.engine.person_messages import count_active_genes, send_to_cells

CHANCES = np.array([1e-9, 0.02, 0.3, 0.5, 0.51, 0.9, 0.999, 1 - 1e-9])


def all_states(count):
    return np.array(list(product([0, 1], repeat=count)))


def messages_from_table(values, on):
    """For each binary variable, the table's mean with it at 1 over its mean with it at 0."""
    states = all_states(len(on))
    chances = np.where(states, on, 1 - np.asarray(on))
    others = [values * np.delete(chances, column, 1).prod(1) for column in range(len(on))]
    return [w @ state / (w @ (1 - state)) for w, state in zip(others, states.T, strict=True)]


def network(edges, genes):
    one_way = sparse.csr_array((np.ones(len(edges)), np.transpose(edges)), shape=(genes, genes))
    return (one_way + one_way.T).sorted_indices()


def person_messages(link, on):
    """What φ4 sends to one person's cells, with that person's terms."""
    people, start, cells = np.arange(1), np.array([0, len(on)]), np.arange(len(on), dtype=np.int32)
    nobody = np.zeros((len(link.gain), link.head + 2))
    nobody[:, [0, -2, -1]] = 1
    moments, messages = nobody.copy(), np.empty(len(on))
    count_active_genes(people, start, cells, on, link.gain, link.ratio, moments)
    terms = link.terms(moments)
    send_to_cells(people, start, cells, on, link.gain, link.ratio, nobody, terms, messages)
    return messages, terms

"""The calibrated φ4 against its full table."""

import numpy as np
import pytest

from genemech.inference.calibrated import link as links
from support import twin
from support.tables import CHANCES, all_states, messages_from_table, person_messages


@pytest.mark.parametrize("case_chance", [0.1, 0.5, 0.9])
def test_graded_phi4_matches_its_full_table(case_chance):
    link = links.GradedLink(np.array([True, False]), np.full(2, case_chance))
    messages, terms = person_messages(link, CHANCES)
    table = [twin.phi4(link, terms, 0, k) for k in all_states(len(CHANCES)).sum(axis=1)]
    assert messages == pytest.approx(messages_from_table(np.array(table), CHANCES), rel=1e-6)


def test_graded_phi4_rises_then_levels_off_and_favours_no_random_gene():
    rng = np.random.default_rng(0)
    link = links.GradedLink(np.arange(400) < 200, np.full(400, 0.5))
    active = rng.choice(3, 400, p=[0.2, 0.6, 0.2])
    moments = np.column_stack([np.eye(link.head)[active], link.ratio**active, np.ones(400)])
    for _ in range(40):
        terms = link.terms(moments)
    table = np.array([twin.phi4(link, terms, 0, k) for k in range(10)])
    assert (np.diff(table) > -1e-12).all()
    assert table[link.head :] == pytest.approx(table[-1])
    cases = active[:200]
    assert np.mean(table[cases + 1] / table[cases]) / 2 == pytest.approx(1, abs=0.01)
    assert link.summary()["genes_per_case"] == pytest.approx(cases.mean())

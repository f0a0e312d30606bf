import pytest

import genemech
from support.planted import planted_tables


@pytest.fixture(scope="session")
def cohort():
    return genemech.load_cohort(**planted_tables())


@pytest.fixture(scope="session")
def fitted(cohort):
    return genemech.fit(cohort)

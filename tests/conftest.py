import os
from pathlib import Path

import pytest
from hypothesis import settings

import genemech
from support.planted import planted_tables

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public_data():
    """The folder of real public files, which the project may not hold."""
    folder = os.environ.get("GENEMECH_DATA")
    if not folder:
        pytest.skip("GENEMECH_DATA is not set")
    return Path(folder)


@pytest.fixture(scope="session")
def cohort():
    return genemech.load_cohort(**planted_tables())


@pytest.fixture(scope="session")
def fitted(cohort):
    return genemech.fit(cohort)

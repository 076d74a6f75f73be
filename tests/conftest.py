import pytest
from hypothesis import HealthCheck, settings

import riskflow
from riskflow.runtime import pango
from tests.support.helpers import SKIKDA, missing

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def skikda():
    return riskflow.assess(riskflow.load_study(SKIKDA))


@pytest.fixture(scope="session")
def with_pango():
    if pango.load_weasyprint() is None:
        missing(pango.advice())

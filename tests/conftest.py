import pytest
from hypothesis import HealthCheck, settings

import riskflow
from riskflow.runtime import pango
from tests.support.helpers import SKIKDA, missing

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def no_kept_pages(tmp_path_factory):
    """Two runs that are compared must each lay out their pages, so a file stands where those would be kept."""
    (folder := tmp_path_factory.mktemp("cache")).joinpath("pages").touch()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RISKFLOW_CACHE", str(folder))
        yield


@pytest.fixture(scope="session")
def skikda():
    return riskflow.assess(riskflow.load_study(SKIKDA))


@pytest.fixture(scope="session")
def with_pango():
    if pango.load_weasyprint() is None:
        missing(pango.advice())

"""The reference cases, which are under RISKFLOW_REFERENCE."""

from functools import cache

import riskflow
from tests.support.helpers import REFERENCE, missing


def folder(name, kind="reading"):
    path = REFERENCE / "cases" / kind / name
    if not path.exists():
        missing(f"{name} is not under RISKFLOW_REFERENCE")
    return path


@cache
def assessed(path):
    return riskflow.assess(riskflow.load_study(path))

import pandas as pd
import pytest

import erel
from tests.reference import EXAMPLE

CLAIMS = EXAMPLE.with_name("claims.csv.gz")


@pytest.fixture(scope="session")
def claims():
    return erel.read_log(CLAIMS, timestamps=True, attributes=True)


@pytest.fixture(scope="session")
def claims_frame():
    return pd.read_csv(CLAIMS, parse_dates=["timestamp"])


@pytest.fixture(scope="session")
def sepsis(shared):
    return erel.read_log(shared / "logs/sepsis.xes.gz", timestamps=True, attributes=True)


@pytest.fixture(scope="session")
def permits(shared):
    path = shared / "logs/bpic2020_permit.xes.gz"
    return erel.read_log(path, timestamps=True, attributes=["OrganizationalEntity"])

from functools import partial

import pytest
from hypothesis import HealthCheck, settings

from tests.support.cli import in_process

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs `pipebench ARGUMENTS…` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return partial(in_process, capfd)

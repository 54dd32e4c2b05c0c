"""Moved to `pipebench.studies.api`."""

from pipebench.studies.api import load_runs as load_runs
from pipebench.studies.api import run as run

"""The names by which a comparison's tables are asked for."""

from enum import StrEnum


class TableName(StrEnum):
    RESULTS = "results"
    RUNS = "runs"
    BEST = "best"
    FRONTS = "fronts"
    RANKS = "ranks"
    TESTS = "tests"
    EFFORT = "effort"
    FEATURES = "features"
    ABLATION = "ablation"
    ALL = "all"

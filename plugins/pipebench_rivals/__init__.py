"""Algorithms to measure your own against. Each is short enough to be an example of a plugin."""

import pipebench
from pipebench_rivals.from_pymoo import SmsEmoa, Spea2
from pipebench_rivals.memetic import Memetic
from pipebench_rivals.random_search import RandomSearch


@pipebench.hookimpl
def pipebench_algorithms() -> dict[str, type[pipebench.Algorithm]]:
    return {"random-search": RandomSearch, "memetic": Memetic, "sms-emoa": SmsEmoa, "spea2": Spea2}

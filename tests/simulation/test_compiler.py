import os
import subprocess
import sys

CALLER = """
import helper, pipebench
@pipebench.compiled
def total(x):
    return helper.double(x) + helper.OFFSET
print(total(10), sum(total.stats.cache_hits.values()))
"""
HELPER = """
import pipebench
OFFSET = {offset}
@pipebench.compiled(inline=True)
def double(x):
    return {factor} * x
"""


def test_compiled_code_is_cached_until_anything_that_it_reaches_is_edited(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)

    def answer_and_hits(**values):
        (tmp_path / "helper.py").write_text(HELPER.format(**values))
        os.utime(tmp_path / "helper.py", (1, 1))  # an edit that leaves the time stamp and the size as they were
        return subprocess.check_output([sys.executable, "-B", "caller.py"], cwd=tmp_path, text=True).split()

    assert answer_and_hits(factor=2, offset=1) == ["21", "0"]
    assert answer_and_hits(factor=2, offset=1) == ["21", "1"]
    assert answer_and_hits(factor=3, offset=1) == ["31", "0"]
    assert answer_and_hits(factor=3, offset=2) == ["32", "0"]

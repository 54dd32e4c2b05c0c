import pytest

from tests.support.cli import in_subprocess

NOISY = """
import atexit, ctypes, os, sys, pipebench
os.system("echo from a child")
ctypes.CDLL(None).printf(b"buffered in C\\n")
print("past the redirection", file=sys.__stdout__)
{more}
@pipebench.hookimpl
def pipebench_mutations(): return {{}}
"""
NOISE = ("from a child", "buffered in C", "past the redirection")


def test_nothing_but_the_document_reaches_standard_output_even_as_the_process_exits(tmp_path):
    (tmp_path / "noisy.py").write_text(
        NOISY.format(more='atexit.register(os.write, 1, b"at exit")')
    )
    done = in_subprocess("list", "--json", "--plugin", "noisy.py", cwd=tmp_path)

    assert done.json
    assert all(text in done.err for text in (*NOISE, "at exit"))


@pytest.mark.parametrize("mistake", [[], ["--no-such-flag"], ["--plugin"]])
def test_a_caller_in_the_same_process_gets_its_standard_output_back(cli, tmp_path, mistake):
    (tmp_path / "noisy.py").write_text(NOISY.format(more=""))
    done = cli("list", "--json", "--plugin", "noisy.py", *mistake)

    assert done.status == 2 if mistake else done.json and all(text in done.err for text in NOISE)
    assert cli("--version").out.startswith("pipebench ")

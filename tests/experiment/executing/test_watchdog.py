import signal
import sys

import pytest

import pipebench

STUBBORN = """import time
while True:
    try: time.sleep(60)
    except Exception: pass
"""


@pytest.fixture(autouse=True)
def own_imports(monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())


def test_a_plugin_that_hangs_on_import_ends_the_command_with_its_place(cli, tmp_path):
    (tmp_path / "stuck.py").write_text(STUBBORN)
    done = cli("run", "--plugin", "stuck.py", "--algo", "ag-transf1", "--stall-seconds", 0.2)

    assert done.status == 1
    assert "stuck.py, line 3 was still being imported after 0.2 s" in " ".join(done.err.split())


def test_so_does_one_whose_helper_spins_and_the_alarm_is_given_back(tmp_path):
    (tmp_path / "stuck.py").write_text("\nimport spinning_helper\n")
    (tmp_path / "spinning_helper.py").write_text("while True: len('')\n")
    handler = signal.getsignal(signal.SIGALRM)
    with pytest.raises(pipebench.PluginError, match=r"stuck\.py, line 2"):
        pipebench.run("ag-transf1", plugins=tmp_path / "stuck.py", stall_seconds=0.2, out=None)

    assert signal.getsignal(signal.SIGALRM) is handler
    assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)

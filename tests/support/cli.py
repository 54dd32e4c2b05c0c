"""Running the command line as a user would."""

import json
import subprocess
import sys
from dataclasses import dataclass

from pipebench.cli.app import main

COMMAND = [sys.executable, "-m", "pipebench"]


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def in_process(capfd, *arguments):
    capfd.readouterr()
    try:
        main([str(argument) for argument in arguments])
        status = 0
    except SystemExit as ending:
        status = ending.code or 0
    return Finished(status, *capfd.readouterr())


def in_subprocess(*arguments, **options):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, check=False, **options
    )
    return Finished(done.returncode, done.stdout, done.stderr)

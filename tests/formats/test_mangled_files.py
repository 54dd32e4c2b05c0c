"""Whatever is done to a file, reading it gives a value or an `InputError`, and nothing else."""

import io
import re
import zipfile
from dataclasses import replace
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipebench import (
    InputError,
    Schedule,
    read_instance,
    read_schedule,
    write_instance,
    write_schedule,
)
from tests.support.files import BAIXADA
from tests.support.networks import one_pipe

JUNK = [
    *(
        b"",
        b"0",
        b"-1",
        b"1.5",
        b"1e400",
        b"9" * 5000,
        b"0x" + b"f" * 5000,
        b"nan",
        b"1/0",
        b"true",
        b"null",
        b"x",
    ),
    *(
        b"[]",
        b"{}",
        b"[[1]]",
        b"[{}]",
        b"{a=1}",
        b'""',
        b'" "',
        b'"\\u0000"',
        b"9999-12-31",
        b"0001-01-01",
        b"07:00:00",
    ),
    *(
        b'"',
        b"'''",
        b"[",
        b"]",
        b",",
        b";",
        b"=",
        b"\n",
        b"\0",
        b"\xff",
        b"\x81",
        "٣".encode(),
        "²".encode(),
    ),
]
WORD = re.compile(rb'"[^"\n<>]*"|[\w.:/-]+|.', re.DOTALL)


def mangled(data, rng):
    words = WORD.findall(data)
    for _ in range(rng.choice([1, 1, 2, 4])):
        values = [at for at, word in enumerate(words) if word[:1].isalnum() or word[:1] == b'"']
        at = rng.choice(values) if values and rng.random() < 0.8 else rng.randrange(len(words))
        words[at] = rng.choice(
            [rng.choice(JUNK), rng.choice(JUNK), rng.choice(words), words[at] * 2]
        )
    return b"".join(words if rng.random() < 0.9 else words[: rng.randrange(len(words))])


def mangled_workbook(data, rng):
    """Mangle mostly the values of cells, since other damage gets no further than the parsers."""
    if rng.random() < 0.1:
        return mangled(data, rng)
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        for name in old.namelist():
            parts = re.split(rb"(?<=<[tv]>)([^<]+)", old.read(name))
            if (
                len(parts) > 1
                and "sheets/" in name
                and rng.random() < 0.3 + ("sheet1." in name) / 2
            ):
                at = rng.randrange(1, len(parts), 2)
                parts[at] = rng.choice([mangled(parts[at], rng), rng.choice(parts[1::2])])
            new.writestr(name, b"".join(parts))
    return out.getvalue()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    for name in ("instance.toml", "instance.xlsx"):
        write_instance(BAIXADA, folder / name)
    write_instance(replace(one_pipe(), name="instance"), folder / "instance.ini")
    for name in ("schedule.json", "schedule.csv", "schedule.xlsx"):
        write_schedule(Schedule([[1, 1, 0, -2] * 3, [0, 2, 2, 1] * 3]), BAIXADA, folder / name)
    return folder


def outcome(folder, name, seed):
    path, clean = folder / name, (folder / name).read_bytes()
    path.write_bytes((mangled_workbook if path.suffix == ".xlsx" else mangled)(clean, Random(seed)))
    try:
        return (
            read_schedule(path, BAIXADA)
            if path.stem == "schedule"
            else read_instance(folder / name.replace("txt", "ini"))
        )
    except InputError as error:
        return error
    finally:
        path.write_bytes(clean)


def check(result):
    if isinstance(result, InputError):
        assert re.search(r"(instance|schedule)\.", str(result)), "the message names its file"
        assert len(str(result).splitlines()) <= 2
        assert len(str(result)) < 1000
    elif isinstance(result, Schedule):
        result.check_fits(BAIXADA)


@pytest.mark.parametrize(
    "name", ["instance.toml", "instance.ini", "instance.txt", "schedule.json", "schedule.csv"]
)
@settings(max_examples=150)
@given(st.integers())
def test_a_mangled_text_file_gives_our_error(folder, name, seed):
    check(outcome(folder, name, seed))


@pytest.mark.parametrize("name", ["instance.xlsx", "schedule.xlsx"])
@given(st.integers())
def test_a_mangled_workbook_gives_our_error(folder, name, seed):
    check(outcome(folder, name, seed))

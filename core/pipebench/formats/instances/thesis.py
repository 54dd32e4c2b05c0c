"""The thesis's two files of plain numbers: a network, and an instance on it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from fractions import Fraction
from itertools import accumulate, islice
from pathlib import Path
from typing import NamedTuple

from pipebench.errors import InputError
from pipebench.formats.claims import NETWORK, reads
from pipebench.formats.mistakes import FileError, Findings
from pipebench.formats.numbers import decimal_mark, number_text, read_number
from pipebench.formats.output import check_writable, write_readable
from pipebench.formats.text import from_system, read_text
from pipebench.model.instance import Instance
from pipebench.model.limits import MAX_SEGMENTS, size_excesses
from pipebench.model.network import Pipe, Tank
from pipebench.model.record import InvalidRecordError, Record

_MATRICES = {
    "flow": "net flows",
    "minimum": "minimums",
    "maximum": "maximums",
    "opening": "opening stocks",
}
_KEPT = {
    "name",
    "description",
    "areas",
    "products",
    "pipes",
    "tanks",
    "periods",
    "period_hours",
    "rules",
}
_KEPT |= {"origin", "destination", "lot", "linefill", "area", "product", *_MATRICES}
_COMMENT = re.compile(r"[#%].*")
_TITLE = re.compile(r"\A(?:\s*+[^\W\d].*)*+")
_WORD = re.compile(r"[^\s;]+")


class _Number(NamedTuple):
    value: Fraction
    place: str


class _Numbers:
    """The numbers of one file, in order. A mistake that puts the rest in doubt ends reading."""

    def __init__(self, path: Path, text: str, mark: str | None) -> None:
        self.found: Findings[str] = Findings()
        self.unread: set[str] = set()
        self._path, self._mark = path, mark
        lines = enumerate(text.split("\n"), 1)
        self._words = (
            (word[0], f"line {number}") for number, line in lines for word in _WORD.finditer(line)
        )

    def take(self, count: int, what: str, *, needed: bool = True) -> list[_Number]:
        """Unless they are `needed`, words count as the number 1, and their lines as `unread`."""
        numbers = []
        for word, place in islice(self._words, count):
            try:
                numbers.append(_Number(read_number(word, self._mark), place))
            except InputError as error:
                if needed or self.found.full:
                    raise self.error(place, str(error)) from None
                self.found.append((place, str(error)))
                self.unread.add(place)
                numbers.append(_Number(Fraction(1), place))
        if len(numbers) < count:
            raise self.error(
                "",
                f"a number is missing: the file ends in the {what}, "
                f"after {len(numbers)} of {count}",
            )
        return numbers

    def counts(self, count: int, what: str) -> list[int]:
        numbers = self.take(count, what)
        for value, place in numbers:
            if value.denominator != 1 or value < 1:
                raise self.error(
                    place, f"the {what} must be whole and above 0, not {number_text(value)}"
                )
        return [int(number.value) for number in numbers]

    def rows(self, widths: list[int], what: str, *, needed: bool = False) -> list[list[_Number]]:
        """Where most rows have a line each, one of another length has a number more or less."""
        numbers = self.take(sum(widths), what, needed=needed)
        lengths = Counter(number.place for number in numbers)
        lines = list(zip(lengths.items(), widths, strict=False))
        wrong = [(place, width) for (place, length), width in lines if length != width]
        is_wrapped = len(set(widths)) > 1 and len(lengths) != len(widths)
        if wrong and not is_wrapped and 2 * (len(lines) - len(wrong)) > len(widths):
            raise self.error(
                wrong[0][0],
                f"a number too many or too few: this row of the {what} needs {wrong[0][1]}",
            )
        return [
            numbers[end - width : end]
            for end, width in zip(accumulate(widths), widths, strict=True)
        ]

    def check_sizes(self, **sizes: int) -> None:
        for _, message in size_excesses(**sizes):
            raise self.error("", message)

    def finish(self) -> None:
        for word, place in self._words:
            raise self.error(
                place, f"a number too many: {word[:40]!r} comes after the last that is expected"
            )
        if self.found:
            raise self.error()

    def error(self, place: str = "", message: str = "") -> FileError:
        return FileError(
            str(self._path), [*self.found, (place, message)] if message else list(self.found)
        )


class _Network(NamedTuple):
    areas: tuple[str, ...]
    products: tuple[str, ...]
    pipes: list[tuple[str, str, Fraction, int]]


def read_thesis_files(path: Path, network_path: Path) -> Instance:
    """Read the two files. They hold no names, so areas, products and pipes go by number."""
    reads(network_path, NETWORK)
    texts = [_without_remarks(read_text(each)) for each in (network_path, path)]
    mark = decimal_mark(
        word[0] for text in texts for word in re.finditer(r"[^\s;.,]*+[.,][^\s;]*", text)
    )
    areas, products, lines = _read_network(_Numbers(network_path, texts[0], mark))
    file = _Numbers(path, texts[1], mark)
    (days, place), (hours, _) = file.take(2, "days and hours")
    if min(days, hours) <= 0 or (periods := days * 24 / hours).denominator != 1:
        raise file.error(
            place,
            f"{number_text(days)} days are no whole number of {number_text(hours)}-hour periods",
        )
    file.check_sizes(areas=len(areas), products=len(products), periods=int(periods))
    tanks = tuple(_read_tanks(file, areas, products))
    pipes, numbered = [], {Fraction(number): product for number, product in enumerate(products, 1)}
    linefills = file.rows([segments for *_, segments in lines], "linefills")
    for number, ((origin, destination, lot, _), linefill) in enumerate(
        zip(lines, linefills, strict=True), 1
    ):
        if wrong := next((each for each in linefill if each.value not in numbered), None):
            file.found.append(
                (wrong.place, f"pipe {number} holds product {wrong.value}, of only {len(products)}")
            )
        else:
            pipes.append(
                Pipe(
                    f"pipe {number}",
                    origin,
                    destination,
                    lot,
                    tuple(numbered[n.value] for n in linefill),
                )
            )
    file.finish()
    return Instance(
        from_system(path.stem).strip(), areas, products, tuple(pipes), tanks, int(periods), hours
    )


def _read_tanks(file: _Numbers, areas: Sequence[str], products: Sequence[str]) -> Iterator[Tank]:
    matrices = {
        key: file.rows([len(products)] * len(areas), what) for key, what in _MATRICES.items()
    }
    for row, area in enumerate(areas):
        for column, product in enumerate(products):
            cells = {key: matrix[row][column] for key, matrix in matrices.items()}
            try:
                yield Tank(
                    area,
                    product,
                    **{key: cell.value for key, cell in cells.items()},
                    daily_flows=(),
                )
            except InvalidRecordError as error:
                if not any(cell.place in file.unread for cell in cells.values()):
                    file.found += [
                        (cells[str(m.path[0])].place, f"{product} at {area}: {m}")
                        for m in error.mistakes
                    ]


def _without_remarks(text: str) -> str:
    return _TITLE.sub(lambda title: "\n" * title[0].count("\n"), _COMMENT.sub("", text))


def _read_network(file: _Numbers) -> _Network:
    area_count, pipe_count = file.counts(2, "counts of areas and pipes")
    file.check_sizes(areas=area_count, pipes=pipe_count)
    areas = tuple(f"area {number}" for number in range(1, area_count + 1))
    incidence = file.rows([pipe_count] * area_count, "incidence matrix", needed=True)
    (product_count,) = file.counts(1, "count of products")
    file.check_sizes(products=product_count)
    segments, lots = file.counts(pipe_count, "segment counts"), file.take(pipe_count, "lots")
    pipes = []
    for index, (column, lot, count) in enumerate(
        zip(zip(*incidence, strict=True), lots, segments, strict=True)
    ):
        ends = sorted(
            (cell.value, area) for cell, area in zip(column, areas, strict=True) if cell.value
        )
        if [value for value, _ in ends] != [-1, 1]:
            file.found.append(
                (
                    column[0].place,
                    f"column {index + 1} of the matrix needs one 1, one -1 and else 0",
                )
            )
        elif lot.value <= 0:
            file.found.append((lot.place, f"the lot of pipe {index + 1} must be above 0"))
        elif count > MAX_SEGMENTS:
            file.found.append(
                ("", f"the segments of pipe {index + 1} are past the limit of {MAX_SEGMENTS:,}")
            )
        else:
            pipes.append((ends[1][1], ends[0][1], lot.value, count))
    file.finish()
    return _Network(
        areas, tuple(f"product {number}" for number in range(1, product_count + 1)), pipes
    )


def write_thesis_files(instance: Instance, path: Path, network_path: Path) -> None:
    """Write the two files, unless more than names would be lost."""
    if lost := list(dict.fromkeys(_losses(instance))):
        raise InputError(
            f"the thesis's format would lose {', '.join(lost)}; write .toml or .xlsx instead"
        )
    pipes, width = instance.pipes, len(instance.products)
    network = _text(
        [[len(instance.areas)], [len(pipes)]],
        [
            [(pipe.origin == area) - (pipe.destination == area) for pipe in pipes]
            for area in instance.areas
        ],
        [[width]],
        [[len(pipe.linefill) for pipe in pipes], [pipe.lot for pipe in pipes]],
    )
    by_area = [
        instance.all_tanks[start : start + width]
        for start in range(0, len(instance.all_tanks), width)
    ]
    data = _text(
        [[instance.hours / 24], [instance.period_hours]],
        *([[getattr(tank, key) for tank in tanks] for tanks in by_area] for key in _MATRICES),
        [list(map(instance.product_number, pipe.linefill)) for pipe in pipes],
    )
    check_writable(network_path, NETWORK)
    write_readable(path, data)
    write_readable(network_path, network)


def _losses(instance: Instance) -> Iterator[str]:
    """Every field that the format has no place for, and that is not at its default."""
    yield from (f"the {rule.key} rule" for rule in instance.rules)
    words = {"reversible": "one-way limits", "dimensions": "real volumes and flow rates"}
    owners: dict[str, Sequence[Record]] = {
        "": [instance],
        "pipes' ": instance.pipes,
        "tanks' ": instance.tanks,
    }
    for owner, records in owners.items():
        for record in records:
            for field in fields(record):
                if field.name not in _KEPT and getattr(record, field.name) != field.default:
                    yield f"the {owner}{words.get(field.name, field.name)}"


def _text(*blocks: Iterable[Sequence[int | Fraction]]) -> str:
    return "\n".join(map(_block, blocks))


def _block(rows: Iterable[Sequence[int | Fraction]]) -> str:
    cells = [[number_text(Fraction(number)) for number in row] for row in rows]
    width = max(len(cell) for row in cells for cell in row)
    return "".join(" ".join(cell.rjust(width) for cell in row) + "\n" for row in cells)

"""Instances and files for the tests of the formats."""

import unicodedata
from dataclasses import replace
from datetime import datetime
from fractions import Fraction

import openpyxl
from hypothesis import strategies as st

from pipebench import Batch, Dimensions, Instance, Pipe, Schedule, Tank, Weights, rules
from pipebench.formats.text import fold
from pipebench.model.record import Record, columns
from tests.support.networks import generators, random_instance, random_lots

TYPED = """\
version = 1
name = "Baixada"
start = 2026-03-02 06:00:00
days = 2
period_hours = 4
areas = ["Cubatão", "São Caetano"]
products = ["óleo", "LCO"]
interface_weight = 5e4
tanks = [
  { area = "Cubatão", product = "óleo", minimum = 1000, maximum = 50000, \
opening = 12000.1, flow = "250/21" },
  { area = "São Caetano", product = "óleo", maximum = 23000, \
opening = 4000, daily_flows = [-500, -0.25] },
]

[[pipes]]
name = "SSPT"
origin = "Cubatão"
destination = "São Caetano"
lot = 1400
linefill = ["2 x óleo", "LCO"]

[[pipes]]
name = "R7"
origin = "São Caetano"
destination = "Cubatão"
volume = 2300
flow_rate = 250
contents = ["600 m³ LCO", "1700 m3 óleo"]
reversible = false
standing_hours = 6

[[maintenance]]
pipe = "R7"
from_hour = 4
to_hour = 12.5
"""

# R7's lot is 250 × 4, so 2,300 m³ round to two segments, whose midpoints lie at 575 and 1,725 m³.
R7 = Dimensions(2300, 250, (Batch("LCO", 600), Batch("óleo", 1700)))
BAIXADA = Instance(
    "Baixada",
    ("Cubatão", "São Caetano"),
    ("óleo", "LCO"),
    (
        Pipe("SSPT", "Cubatão", "São Caetano", 1400, ("óleo", "óleo", "LCO")),
        Pipe("R7", "São Caetano", "Cubatão", 1000, ("LCO", "óleo"), False, R7, standing_hours=6),
    ),
    (
        Tank("Cubatão", "óleo", 50000, Fraction(120001, 10), 1000, Fraction(250, 21)),
        Tank("São Caetano", "óleo", 23000, 4000, daily_flows=(-500, Fraction(-1, 4))),
    ),
    periods=12,
    period_hours=4,
    weights=Weights(interface=50_000),
    rules=(rules.Maintenance(4, Fraction(25, 2), "R7"),),
    start=datetime(2026, 3, 2, 6),
)

SAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text).encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "empty lines": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
}

AWKWARD_NAMES = [
    *(
        "<script>",
        "[red]",
        "=1+1",
        "'=1+1",
        "'a",
        "+1",
        "-x",
        "@a",
        "#N/A",
        "a;b",
        'say "so"',
        "a,b",
        "a|b",
        "back\\",
    ),
    *(
        "12",
        "1.400",
        "1/2",
        "TRUE",
        "2 x a",
        "5 m³ a",
        "a  b",
        "# a",
        "_x0041_",
        "石油",
        "a\xa0c",
        "e\u0301",
        "pipe",
    ),
]


def renamed(value, names):
    """The record with every name in it replaced."""
    if isinstance(value, tuple):
        return tuple(renamed(item, names) for item in value)
    if isinstance(value, Record):
        return replace(
            value, **{c.name: renamed(getattr(value, c.name), names) for c in columns(type(value))}
        )
    return names.get(value, value) if isinstance(value, str) else value


@st.composite
def rich_instances(draw):
    """Random networks with rules, awkward names, a start, odd periods and a real pipe volume."""
    rng = draw(generators)
    instance = random_instance(rng, with_rules=True)
    if draw(st.booleans()):
        hours = draw(
            st.sampled_from([Fraction(1, 7), Fraction(1, 7000), Fraction("1.125"), Fraction(1, 60)])
        )
        instance = replace(
            instance, period_hours=hours, tanks=[replace(t, daily_flows=()) for t in instance.tanks]
        )
        instance = replace(instance, hours_into_day=draw(st.sampled_from([0, 6, Fraction(71, 3)])))
    if draw(st.booleans()):
        first, *others = instance.pipes
        contents = [
            Batch(product, Fraction(draw(st.integers(1, 2000)), 8)) for product in first.linefill
        ]
        real = Dimensions(
            sum(batch.volume for batch in contents), 100 / instance.period_hours, contents
        )
        lot, linefill = real.cut(instance.period_hours)
        rows = [
            rule for rule in instance.rules if rule.key != "pass_through"
        ]  # which needs equal lots
        instance = replace(
            instance,
            pipes=(replace(first, lot=lot, linefill=linefill, dimensions=real), *others),
            rules=rows,
        )
    start = draw(st.none() | st.datetimes(datetime(1800, 1, 1), datetime(2200, 1, 1)))
    start = start and start.replace(microsecond=draw(st.sampled_from([0, 0, 5])))
    description = draw(
        st.text(st.sampled_from('a "\\\n\r\t\x00\x7f=é\U0001f6e2'), max_size=8)
    ).strip()
    old = [
        instance.name,
        *instance.areas,
        *instance.products,
        *(pipe.name for pipe in instance.pipes),
    ]
    new = draw(
        st.lists(
            st.sampled_from(AWKWARD_NAMES), min_size=len(old), max_size=len(old), unique_by=fold
        )
    )
    return replace(
        renamed(instance, dict(zip(old, new, strict=True))), start=start, description=description
    )


@st.composite
def scheduled_instances(draw):
    instance = draw(rich_instances())
    return instance, Schedule.from_array(
        random_lots(draw(generators), instance, 1, turning=draw(st.booleans()))[0]
    )


def edit_workbook(path, **sheets):
    """Set cells, given for each sheet as `{"B4": value}`."""
    book = openpyxl.load_workbook(path)
    for name, cells in sheets.items():
        sheet = book[name] if name in book else book.create_sheet(name)
        for cell, value in cells.items():
            sheet[cell] = value
    book.save(path)

"""`pipebench flows`."""

import math
from pathlib import Path

import openpyxl
import pytest
from matplotlib.figure import Figure

import pipebench
from pipebench import Link, Tank, rules
from pipebench.report.figures.flows import flow_chart
from tests.support.browser import browser, inaccessible, rows  # noqa: F401
from tests.support.networks import one_pipe

TANKS = [Tank("A", "fuel", 5000, 5000), Tank("B", "fuel", 500, 100, flow=-1400)]
ROAD = Link("=<b>lorry", "road", "A", "B", 200, 4)


@pytest.fixture
def flows(cli):
    """Two days, in which the pipe moves 1,200 m³, and B needs 1,300."""

    def run(*arguments, rows=()):
        fields = {"tanks": TANKS, "periods": 12, "pipe": {"reversible": False}, "links": [ROAD]}
        pipebench.write_instance(one_pipe(*rows, **fields, model="volumes"), "x.toml")
        return cli("flows", "--instance", "x.toml", *arguments)

    return run


def test_it_says_what_fits_what_that_does_not_prove_and_what_would_save(flows):
    out = flows().out
    assert "The totals fit, with 1,200 m³ pumped. That is no proof of a feasible schedule" in out
    assert "With no capacity to spare: P (100 %)." in out
    assert "One more m³/h in P would save 144 in cost." in out


def test_a_plan_that_does_not_fit_is_an_answer(flows):
    done = flows("--usable", 0.5, "--json")
    assert (done.status, done.json["feasible"], done.json["volume"]) == (0, False, 600)
    assert done.json["faults"] == [
        "300 m³ of the demand for fuel at B cannot be met, from day 1 on."
    ]


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_a_written_plan_passes_its_check(flows, name):
    planned = flows("--to", name, "--json").json
    checked = flows("--check", name, "--json")
    assert checked.err == ""
    assert [checked.json[key] for key in ("feasible", "volume", "cost")] == [True, 1200, 1600]
    assert checked.json["stocks"] == planned["stocks"]
    if name.endswith("xlsx"):
        book = openpyxl.load_workbook(name)
        assert book.sheetnames == ["summary", "transfers", "totals", "stocks", "use"]
        assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


@pytest.mark.parametrize(
    ("line", "row", "fault"),
    [
        (
            "P,,fuel,,,1200,",
            None,
            "fuel at B falls up to 100 m³ below its minimum, first in day 2.",
        ),
        ("P,,fuel,0,24,1300,", None, "P needs 52 h from day 1 00:00 to day 2 00:00, and has 24 h."),
        ("P,,fuel,0,24,1300,", None, "fuel at B rises up to 200 m³ above its maximum"),
        ("P,backward,fuel,,,10,", None, "P may not pump backward."),
        ("P,,LCO,,,0,10", None, "P delivers 5 m³ more LCO than it has held from day 1"),
        ("P,,fuel,,,20,10", None, "P is always full"),
        ("P,,fuel,,,600,", rules.TankRate("B", "in", 10), "B must take in 60 m³ more than it can"),
        ("P,,fuel,,,600,", rules.AreaLimit("A", 0), "A must feed more pipes at once than its 0"),
        ("'=<b>lorry,,fuel,,,500,", None, "lorry needs 500 m³ from day 1 00:00 to day 3 00:00"),
        ("'=<b>lorry,,LCO,,,5,", None, "lorry cannot carry LCO."),
    ],
)
def test_the_check_names_what_does_not_fit(flows, line, row, fault):
    line = line.replace(",0,24,", ",day 1 00:00,day 2 00:00,")
    Path("mine.csv").write_text(f"by,direction,product,start,end,volume,delivered_volume\n{line}\n")
    document = flows("--check", "mine.csv", "--json", rows=filter(None, [row])).json
    assert not document["feasible"]
    assert any(fault in each for each in document["faults"]), document["faults"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("Q,fuel,1", "unknown pipe, link or blender 'Q'"),
        ("P,fuel,-1", "the m³ must not be negative"),
        ("P,,3", "product is missing"),
    ],
)
def test_a_mistake_in_a_table_is_named_with_its_line(flows, line, cause):
    Path("mine.csv").write_text(f"by,product,volume\nP,fuel,5\n{line}\n")
    done = flows("--check", "mine.csv")
    assert done.status == 2
    assert f"mine.csv, line 3: {cause}" in done.err


def test_it_writes_the_steered_instance(flows):
    done = flows("--instance-to", "next.toml")
    assert "no longer links: =<b>lorry" in done.err
    steered = pipebench.read_instance("next.toml")
    assert sum(each.volume for each in steered.movements if each.area == "B") == 100
    assert [row.target for row in steered.rules_of(rules.ClosingStock)] == [3700, 0]


def test_the_page_has_the_tables_and_names_stay_text(flows, browser):  # noqa: F811
    assert flows("--html", "plan.html").status == 0
    page = browser.new_page()
    page.goto(Path("plan.html").resolve().as_uri())
    assert [row[1:4] for row in rows(page, "#use")] == [
        ["P", "pipe", "1,200"],
        ["=<b>lorry", "road", "100"],
    ]
    assert inaccessible(page) == []


def test_routes_are_drawn_as_wide_as_their_flows():
    pipes = [pipebench.Pipe(f"A{to}", "A", to, 100, ["fuel"]) for to in "BC"]
    tanks = [TANKS[0], Tank("B", "fuel", 0, flow=-600), Tank("C", "fuel", 0, flow=-200)]
    instance = pipebench.Instance("two", tuple("ABC"), ["fuel"], pipes, tanks, 6, 4)
    flow_chart(pipebench.plan_flows(instance)).draw(axes := Figure().add_subplot())
    bands = [each.get_xy() for each in axes.patches if "data-flow" in str(each.get_gid())]
    wide, narrow = (math.dist(band[0], band[-2]) for band in bands)
    assert wide == pytest.approx(3 * narrow)

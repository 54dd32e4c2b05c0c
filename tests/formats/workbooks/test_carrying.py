"""The user's own work survives `instance advance` and `solve --from`."""

import shutil
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from pipebench import Schedule, advance, read_instance, read_schedule, write_instance
from pipebench.files import write_next_instance, write_next_schedule, write_schedule
from pipebench.formats.workbooks.carrying.carry import Origin
from pipebench.model.plan import as_plan
from pipebench.rules import Maintenance
from tests.support.files import edit_workbook
from tests.support.workbooks import SHEETS, Cell, build, rewrite, serra, warned

HEADER, *TANKS = SHEETS["tanks"]
ORDERS = [
    ["ticket", "pipe", "direction", "product", "start", "end", "volume", "notes"],
    [71, "L1", "forward", "diesel", "2027-03-08 07:00", "2027-03-08 11:00", 1600, "done"],
    [72, "L1", "forward", "diesel", "2027-03-08 15:00", "2027-03-08 23:00", 3200, "=cmd"],
    [73, "L1", "forward", "diesel", "2027-03-09 07:00", "2027-03-09 11:00", 1600, None],
]
PLAN = Schedule([[1, 0, 1, 1, 0, 0, 1] + [0] * 5])
WINDOWS = [Maintenance(4, 8, "L1"), Maintenance(16, 20, "L1"), Maintenance(30, 40, "L1")]
NETWORK = {
    "tanks": [
        ["Our tanks"],
        ["tag", *HEADER, "notes", "room"],
        *(
            [f"T{n}", *row, f"note {n}", Cell(0, formula=f"=E{n}-F{n}")]
            for n, row in enumerate(reversed(TANKS), 3)
        ),
    ],
    "maintenance": [
        ["from_hour", "to_hour", "pipe", "notes"],
        *([w.from_hour, w.to_hour, "L1", f"crew {n}"] for n, w in enumerate(WINDOWS)),
    ],
    "contacts": [["desk", Cell(0, formula="=maintenance!D4"), Cell(0, formula="=maintenance!D2")]],
}
LATER, REST = advance(serra(rules=WINDOWS), PLAN, 3)


def values(path, sheet):
    return [list(row) for row in openpyxl.load_workbook(path)[sheet].values if any(row)]


def carry_network(old, new):
    origin = Origin.read(old, warned(read_instance, old)[0], 12)
    _, remarks = warned(write_next_instance, LATER, new, origin)
    assert warned(read_instance, new)[0] == LATER
    return " ".join(remarks)


def carry_orders(old, new, schedule, instance=None, hours=0):
    before = serra() if instance is None else instance
    after = advance(before, PLAN, hours // 4)[0]
    origin = Origin.read(old, before, hours)
    _, remarks = warned(write_next_schedule, schedule, after, new, origin)
    assert warned(read_schedule, new, after)[0].lots == schedule.lots
    return " ".join(remarks)


def test_a_network_keeps_its_layout_notes_formulas_and_sheets(tmp_path):
    old = build(tmp_path / "old.xlsx", **NETWORK)
    book = openpyxl.load_workbook(old)
    book["tanks"]["E3"].comment = openpyxl.comments.Comment("after the repair", "Ana")
    book["maintenance"]["D4"].font = openpyxl.styles.Font(bold=True)
    book.save(old)
    remarks = carry_network(old, new := tmp_path / "new.xlsx")
    title, _, first, *_ = values(new, "tanks")
    assert (title[0], first[:3], first[7:9]) == (
        "Our tanks",
        ["T3", "São João", "diesel"],
        ["note 3", "=E3-F3"],
    )
    assert values(new, "maintenance")[1:] == [[4, 8, "L1", "crew 1"], [18, 28, "L1", "crew 2"]]
    assert values(new, "contacts") == [["desk", "=maintenance!D3", "=#REF!"]]
    assert values(new, "notes on past rows")[1] == ["maintenance", "4, 8, L1", "notes", "crew 0"]
    assert "notes on past rows" in remarks
    book = openpyxl.load_workbook(new)
    assert (book["tanks"]["E3"].comment.text, book["maintenance"]["D3"].font.b) == (
        "after the repair",
        True,
    )
    assert "movements" in book  # there is still a place for the day's news


def test_the_usual_faults_in_unused_parts_cost_no_formula(tmp_path):
    old = build(tmp_path / "old.xlsx", **NETWORK)
    titles = b'<definedName name="_xlnm.Print_Titles" localSheetId="0">#N/A</definedName>'
    rewrite(
        old,
        *(b'<family val="2"/>', b'<family val="34"/>'),
        *(b"</fills>", b"<fill/></fills>"),
        *(b"</sheets>", b"</sheets><definedNames>%s</definedNames>" % titles),
        *(b"</sheetData>", b'</sheetData><autoFilter ref="1:9"/>'),
    )
    assert "print settings are not kept" in carry_network(old, new := tmp_path / "new.xlsx")
    assert values(new, "tanks")[2][7:9] == ["note 3", "=E3-F3"]


def test_any_other_part_that_openpyxl_cannot_read_costs_no_value(tmp_path):
    old = build(tmp_path / "old.xlsx", **NETWORK | {"contacts": [["desk", 204]]})
    rewrite(old, b'<sz val="11"/>', b'<sz val="large"/>')
    assert "but not the formulas and formats" in carry_network(old, new := tmp_path / "new.xlsx")
    assert (values(new, "contacts"), values(new, "tanks")[2][7]) == ([["desk", 204]], "note 3")


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "xls"])
def test_merged_and_computed_cells_give_way_to_the_new_values(tmp_path, suffix):
    old = shutil.copy(Path(__file__).parent / "libreoffice" / f"looks.{suffix}", tmp_path)
    carry_network(old, tmp_path / "new.xlsx")


def test_a_template_keeps_its_lists_and_is_carried_on_again(tmp_path):
    write_instance(serra(rules=WINDOWS), path := tmp_path / "x.xlsx")
    edit_workbook(path, tanks={"K3": "notes", "K5": "leaks"}, flows={"A1": "Ask Ana"})
    for _ in range(2):
        carry_network(path, path)
    book = openpyxl.load_workbook(path)
    assert (book["tanks"]["K5"].value, book["flows"]["A1"].value) == ("leaks", "Ask Ana")
    assert book["notes for lists"]["A2"].data_type == "f"


def test_tall_records_and_formulas_that_give_blanks_keep_the_workbook_editable(tmp_path):
    tall = {"A2": Cell(16, merge="A3"), "B2": Cell(20, merge="B3"), "C2": Cell("L1", merge="C3")}
    tanks = {"A5": Cell(" ", formula='=" "'), "J2": Cell("full", formula='="full"')}
    old = build(tmp_path / "old.xlsx", maintenance=tall, tanks=tanks, mine=[[Cell(formula="=1")]])
    assert "the formulas of J2, A5" in carry_network(old, new := tmp_path / "new.xlsx")
    assert (values(new, "mine"), values(new, "tanks")[1][9]) == ([["=1"]], "full")


def test_a_text_box_is_not_lost_in_silence(tmp_path):
    old = build(tmp_path / "old.xlsx", mine=lambda sheet: sheet.insert_textbox("B2", "ask Ana"))
    assert "text boxes and macros are not kept" in carry_network(old, tmp_path / "new.xlsx")


def test_a_format_that_cannot_hold_the_notes_says_so(tmp_path):
    old = build(tmp_path / "old.xlsx", **NETWORK)
    assert "are not carried on" in carry_network(old, tmp_path / "new.toml")
    assert not carry_network(build(tmp_path / "plain.xlsx"), tmp_path / "new.toml")


def test_orders_that_are_moved_or_joined_keep_their_notes(tmp_path):
    sheets = {"Monday": [*ORDERS, ["Total", *[None] * 5, Cell(0, formula="=SUM(G2:G4)")]]}
    old = build(tmp_path / "old.xlsx", sheets, options={"strings_to_formulas": False})
    carry_orders(
        old, new := tmp_path / "new.xlsx", Schedule([[1, 1, 1, 1, 0, 2, 0, 1, 0, 2, 0, 0]])
    )
    rows = values(new, "Monday")[1:]
    assert [(row[0], row[7]) for row in rows[:4]] == [
        ("71\n72", "done\n=cmd"),
        (None, None),
        (73, None),
        (None, None),
    ]
    assert rows[4][6] == "=SUM(G2:G5)"
    assert openpyxl.load_workbook(new).sheetnames[:3] == ["Monday", "next 24 hours", "deliveries"]


def test_csv_orders_without_dates_keep_their_notes_as_the_days_are_renumbered(tmp_path):
    (old := tmp_path / "old.csv").write_text(
        "pipe;direction;product;start;end;volume;notes\n"
        "L1;forward;diesel;day 1 00:00;;1600;done\n"
        "L1;forward;diesel;day 2 00:00;day 2 04:00;;-5\n"
        "L1;forward;diesel;day 2 08:00;day 2 12:00;;=cmd\n"
    )
    rest = Schedule([[1, 0, 1, 0, 0, 0]])
    remarks = carry_orders(old, new := tmp_path / "new.csv", rest, serra(start=None), hours=24)
    assert [line.split(",")[3::3] for line in new.read_text().splitlines()[1:]] == [
        ["day 1 00:00", "-5"],
        ["day 1 08:00", "'=cmd"],
    ]
    assert "is gone, and with it your 'done' under notes" in remarks


def test_a_number_beside_the_volume_is_quoted(tmp_path):
    (old := tmp_path / "old.csv").write_text(
        "pipe;direction;product;start;volume;notes\nL1;forward;jet;day 1 00:00;1600;250\n"
    )
    carry_orders(old, new := tmp_path / "new.csv", Schedule([[2] + [0] * 11]), serra(start=None))
    assert '"1600","250"' in new.read_text()


def test_what_pipebench_wrote_is_renewed_and_not_kept(tmp_path):
    tight = replace(serra(), tanks=[replace(tank, minimum=0) for tank in serra().tanks[:1]])
    write_schedule(as_plan(PLAN), tight, old := tmp_path / "old.xlsx")
    assert "infeasible" in values(old, "orders")[0][0]
    edit_workbook(old, orders={"K2": "notes", "K3": "mine"}, levels={"K2": "by", "K3": "Ana"})
    carry_orders(old, new := tmp_path / "new.xlsx", as_plan(Schedule([[2] + [0] * 11])), hours=0)
    assert "mine" in str(values(new, "notes on past rows"))
    assert "Ana" in values(new, "levels")[2]
    write_schedule(as_plan(Schedule([[2] + [0] * 11])), serra(), fresh := tmp_path / "fresh.xlsx")
    assert values(new, "orders")[0][0] == values(fresh, "orders")[0][0]
    assert str(values(new, "orders")).count("infeasible") == str(values(fresh, "orders")).count(
        "infeasible"
    )


def test_both_commands_carry_the_work_on(cli):
    build("network.xlsx", **NETWORK)
    sheets = {"orders": ORDERS, "handover": [["night", "pump 2 runs warm"]]}
    build("orders.xlsx", sheets, options={"strings_to_formulas": False})
    flags = "--periods", 3, "--to", "next.xlsx", "--schedule-to", "rest.xlsx"
    assert (
        cli("instance", "advance", "orders.xlsx", "--instance", "network.xlsx", *flags).status == 0
    )
    assert values("next.xlsx", "tanks")[2][7] == "note 3"
    flags = "--from", "rest.xlsx", "--keep-hours", 36, "--seconds", 1, "--to", "plan.xlsx"
    assert cli("solve", "--instance", "next.xlsx", *flags).status == 0
    assert [row[0] for row in values("plan.xlsx", "orders")] == ["ticket", 72, 73]
    assert values("plan.xlsx", "handover") == sheets["handover"]

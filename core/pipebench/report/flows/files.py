"""A flow plan as JSON, as a workbook, and its transfers as CSV."""

from fractions import Fraction
from pathlib import Path

from pipebench.errors import InputError
from pipebench.flow_planning.plan import FlowPlan
from pipebench.flow_planning.transfer_table import KEYS, SHEET, transfer_rows
from pipebench.formats.output import check_writable, csv_text, write_atomically
from pipebench.formats.workbooks.writing import Sheet, workbook_bytes
from pipebench.model.numbers import exact, plain
from pipebench.report.documents import Document
from pipebench.report.flows import tables, words
from pipebench.report.schedule.tables import Listing


def flow_plan_to_json(plan: FlowPlan) -> Document:
    """Times are hours from the start, and each step has them as text too."""
    clock = plan.instance.clock

    def hours(start: Fraction, end: Fraction) -> Document:
        return {"start_hour": plain(start), "end_hour": plain(end)}

    return {
        "instance": plan.instance.name,
        "feasible": plan.feasible,
        "volume": plan.volume,
        "cost": plan.cost,
        "verdict": words.verdict(plan),
        "faults": words.faults(plan),
        "bottlenecks": list(words.bottlenecks(plan)),
        "caveats": list(words.caveats(plan)),
        "step": plan.step,
        "usable": plan.usable,
        "steps": [{"start": clock(s.start), "end": clock(s.end), **hours(*s)} for s in plan.steps],
        "transfers": [
            {"by": each.by, "direction": each.direction, "product": each.product}
            | hours(each.start, each.end)
            | {"volume": each.volume, "delivered": each.arriving}
            for each in plan.transfers
        ],
        "stocks": [
            {"area": area, "product": product, "levels": levels}
            for (area, product), levels in plan.stocks.items()
        ],
        "uses": [use._asdict() for use in plan.uses],
        "shortfalls": [
            {"area": each.area, "product": each.product, "kind": each.kind, "volume": each.volume}
            | hours(*each.step)
            for each in plan.shortfalls
        ],
        "savings": [saving._asdict() for saving in plan.savings],
        "untried": plan.untried,
    }


def check_flow_plan_path(path: Path) -> None:
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(
            f"{path}: a flow plan's file ends in .xlsx, or .csv for its transfers alone"
        )
    check_writable(path)


def write_flow_plan(plan: FlowPlan, path: Path) -> None:
    """Write a workbook, or the transfers as CSV. Either can be edited, and checked."""
    rows = transfer_rows(plan.instance, plan.transfers)
    if path.suffix.lower() == ".csv":
        write_atomically(path, csv_text([KEYS, *rows]))
        return
    sentences = words.verdict(plan), *words.caveats(plan), *words.faults(plan)
    findings = [[sentence] for sentence in (*sentences, *words.bottlenecks(plan))]
    use = tables.use_listing(plan, by_step=True)
    shares = [
        [number, name, kind, volume, *(100 * exact(each) for each in (share, *by_step))]
        for number, (name, kind, volume, share, by_step) in enumerate(plan.uses, 1)
    ]
    sheets = [
        Sheet("summary", f"{plan.instance.name}: {words.span(plan)}", ["findings"], findings),
        Sheet(
            SHEET,
            "Volumes are in m³. Edit this sheet, and `pipebench flows --check` projects it.\n"
            "A pipe's delivered_volume differs from its volume where its linefill changes.",
            KEYS,
            rows,
        ),
        _sheet("totals", tables.transfer_listing(plan, by_step=True)),
        _sheet("stocks", tables.stock_listing(plan, by_step=True)),
        _sheet("use", use._replace(title="Use of capacity, in per cent", rows=shares)),
    ]
    write_atomically(path, workbook_bytes(sheets))


def _sheet(name: str, listing: Listing) -> Sheet:
    rows = [[exact(c) if isinstance(c, float) else c for c in row] for row in listing.rows]
    return Sheet(name, listing.title, listing.headings, rows)

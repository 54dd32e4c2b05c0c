"""How a plugin did in its check."""

from dataclasses import asdict

from rich.console import Console
from rich.text import Text

from pipebench.plugin_check.api import Finding
from pipebench.plugin_check.cost import Cost
from pipebench.report.terminal import visible


def print_finding(console: Console, finding: Finding) -> None:
    entry, verdict = finding.entry, _verdict(finding)
    style = {"passed": "green", "failed": "bold red", "skipped": "yellow"}[verdict]
    cost = f": {_cost(finding.cost)}" if finding.cost else ""
    console.print(
        Text.assemble((verdict, style), visible(f" {entry.kind} {entry.name}{cost}")),
        soft_wrap=True,
    )
    for sentence in (*finding.failures, *finding.notes):
        console.print(f"  {sentence}", soft_wrap=True)


def finding_to_json(finding: Finding) -> dict[str, object]:
    return {
        "kind": finding.entry.kind,
        "name": finding.entry.name,
        "verdict": _verdict(finding),
        "failures": finding.failures,
        "notes": finding.notes,
        "cost": finding.cost and asdict(finding.cost),
    }


def _verdict(finding: Finding) -> str:
    return "skipped" if finding.skipped else "failed" if finding.failures else "passed"


def _cost(cost: Cost) -> str:
    own = f"{_duration(cost.seconds)} for {cost.unit}"
    if not cost.baseline_seconds:
        return own
    ratio = float(f"{cost.seconds / cost.baseline_seconds:.2g}")
    return f"{own}, {ratio:,g} times the {_duration(cost.baseline_seconds)} of {cost.baseline}"


def _duration(seconds: float) -> str:
    scale, unit = (1e6, "µs") if seconds < 1e-3 else (1e3, "ms") if seconds < 1 else (1, "s")
    return f"{float(f'{seconds * scale:.2g}'):g} {unit}"

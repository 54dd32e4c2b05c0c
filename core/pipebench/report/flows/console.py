"""A flow plan in the terminal."""

from collections.abc import Sequence

from rich.console import Console

from pipebench.flow_planning.plan import FlowPlan
from pipebench.report.flows.tables import listings
from pipebench.report.flows.words import bottlenecks, caveats, faults, span, verdict
from pipebench.report.terminal import print_listings

_MOST_STEPS, _MOST_SENTENCES = 7, 12


def print_flow_plan(console: Console, plan: FlowPlan) -> None:
    console.print(f"{plan.instance.name}: {span(plan)}")
    console.print(verdict(plan), style="bold")
    for sentence in caveats(plan):
        console.print(sentence)
    _print_sentences(console, "What does not fit", faults(plan))
    _print_sentences(console, "What holds the network back", list(bottlenecks(plan)))
    by_step = len(plan.steps) <= _MOST_STEPS
    print_listings(console, listings(plan, by_step=by_step))
    if not by_step:
        console.print("\nThese are totals. --to, --html and --json give every step.")


def _print_sentences(console: Console, title: str, sentences: Sequence[str]) -> None:
    if sentences:
        console.print(f"\n{title}", style="bold")
        console.print(*sentences[:_MOST_SENTENCES], sep="\n")
    if len(sentences) > _MOST_SENTENCES:
        console.print(f"… and {len(sentences) - _MOST_SENTENCES:,} more")

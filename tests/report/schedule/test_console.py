import io
import re
from dataclasses import replace
from datetime import datetime

import numpy as np
from hypothesis import given
from rich.cells import cell_len
from rich.console import Console

from pipebench import Schedule, generate_instance, replay, rules
from pipebench.report.schedule.console import print_faults, print_schedule
from pipebench.report.schedule.events import breaches
from pipebench.report.schedule.gantt import gantt
from pipebench.report.schedule.pipe_use import pipe_uses
from pipebench.report.schedule.times import periods_of
from pipebench.report.terminal import make_console
from tests.support.networks import generators, one_pipe, random_instance, random_lots
from tests.support.pictured import AWKWARD, awkward, eventful, overdrawn, published


def report(capsys, played, show=print_schedule, **options):
    show(make_console(), played, **options)
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


def chart(played, width=120):
    return [line.plain for line in gantt(played, pipe_uses(played), width)]


def test_the_worked_figures_of_the_thesis(capsys):
    lines = report(capsys, published("P07-2"))
    assert lines[3:8] == [
        "fitness 901,680",
        "volume 201,680 m³",
        "interfaces 7",
        "violation 0 m³",
        "stops 9",
    ]
    first = lines.index("Pipe 1, OPASA 16: REPLAN → Barueri, idle 31.0 % (18,200 m³ spare)")
    assert lines[first + 1] == "day 1 00:00 to day 5 19:59 export fuel oil (1) 40,600 m³"
    assert lines[first + 2] == "day 5 20:00 to day 7 23:59 idle"
    assert any(line.startswith("Pipe 5, A8: Cubatão → Santos, idle 23.8 %") for line in lines)


def test_a_reversed_pipe_is_told_the_way_that_it_runs(capsys):
    lines = report(capsys, published("P07-3"))
    assert any(line.startswith("Pipe 1, OPASA 16: Barueri → REPLAN (reversed)") for line in lines)


def test_each_violated_tank_with_when_and_how_much(capsys):
    lines = report(capsys, overdrawn())
    assert lines[1] == "Infeasible: 2 violated tanks."
    assert lines[-2:] == [
        "fuel at A below 0 2–4 day 1 04:00 day 1 15:59 150 350",
        "fuel at B above 250 3–4 day 1 08:00 day 1 15:59 50 100",
    ]


def test_faults_can_be_cut_short_and_a_feasible_schedule_has_none(capsys):
    lines = report(capsys, overdrawn(), print_faults, most=1)
    assert lines[-2].startswith("fuel at A")
    assert lines[-1] == "… and 1 more"
    assert report(capsys, published(), print_faults) == []


def test_each_breach_seal_reversal_window_and_charge(capsys):
    assert {
        "Infeasible: 3 breaches.",
        "seal P 1 day 1 00:00 day 1 03:59 100 m³ of LCO keep bunker from fuel",
        "maintenance P 2–3 day 1 04:00 day 1 11:59 out of use from day 1 05:00 until day 1 12:00",
        "maintenance LCO at B 6 day 1 20:00 day 1 23:59 "
        "out of use from day 1 20:00 until day 2 00:00",
        "reversal P 5 day 1 16:00 day 1 19:59 turns round to pump B → A",
        "pumping cost P 800",
        "maintenance P 2–3 day 1 04:00 day 1 11:59 2 the pipe is out of use",
        "reversal P 5 day 1 16:00 day 1 19:59 1 the pipe turns round holding bunker",
        "day 1 16:00 to day 1 19:59 bunker (3) 100 m³ B → A",
    } <= set(report(capsys, eventful()))


def test_maintenance_is_idle_but_not_spare():
    (use,) = pipe_uses(
        replay(one_pipe(rules.Maintenance(8, 16, pipe="P")), Schedule([[1, 0, 0, 0, 0, 0]]))
    )
    assert (use.idle_share * 6, use.idle_volume) == (5, 300)


def test_the_chart_reads_without_colour():
    assert chart(eventful())[:3] == ["           day 1", "1 P  A ↔ B 233·3·", "           s!! !"]


def test_the_chart_breaks_at_midnight_where_there_are_dates():
    dated = replace(one_pipe(), start=datetime(2026, 7, 31, 16))
    assert chart(replay(dated, Schedule([[1, 2, 3, 0, 0, 1]])))[:2] == [
        "           31 Jul 01 Aug",
        "1 P  A → B 12     3··1",
    ]


def test_a_long_chart_goes_on_below_and_loses_no_period():
    for period_hours in (0.25, 4, 24):
        instance, schedule = generate_instance(
            pipes=2, products=12, periods=200, period_hours=period_hours
        )
        *lines, _key = chart(replay(instance, schedule), 80)
        pipe = instance.pipes[0]
        label = f"{pipe.name}  {pipe.origin} → {pipe.destination}"
        row = "".join(line.removeprefix(label) for line in lines if line.startswith(label)).replace(
            " ", ""
        )
        assert row == "".join("·123456789ABC"[abs(lot)] for lot in schedule.lots[0])
        assert max(map(cell_len, lines)) <= 80


def test_a_terminal_gets_the_same_chart_in_colour():
    console = Console(
        file=io.StringIO(), force_terminal=True, color_system="truecolor", width=100, no_color=False
    )
    print_schedule(console, eventful())
    assert "48;2;230;159;0m2" in console.file.getvalue()  # Okabe and Ito's orange behind product 2
    assert "1 P  A ↔ B 233·3·" in re.sub(r"\x1b\[[\d;]*m", "", console.file.getvalue())


def test_awkward_names_stay_text(capsys):
    text = "\n".join(report(capsys, awkward()))
    for number, name in enumerate(AWKWARD, 1):
        assert f"Pipe {number}, {name}: {name} →" in text
        assert f"{name} at {name} below 0" in text


@given(generators)
def test_the_account_of_any_schedule_adds_up_to_its_score(rng):
    instance = random_instance(rng, with_rules=True)
    played = replay(instance, Schedule.from_array(random_lots(rng, instance, 1, turning=True)[0]))
    uses, score = pipe_uses(played), played.score
    assert sum(stretch.volume for use in uses for stretch in use.stretches) == score.volume
    assert np.sum([(len(use.interfaces), len(use.stops)) for use in uses], 0).tolist() == [
        score.interfaces,
        score.stops,
    ]
    assert sum(event.count for event in breaches(played)) == score.breaches
    assert {
        period for event in breaches(played) for period in periods_of(played.instance, event)
    } == {b.period for b in played.breaches}

from fractions import Fraction

import pytest

from pipebench import Batch, Dimensions, InputError, Pipe, Tank


def real_pipe(volume, flow_rate, hours, *contents):
    dimensions = Dimensions(volume, flow_rate, contents or [Batch("fuel", volume)])
    return Pipe.from_dimensions(dimensions, Fraction(hours), name="P", origin="A", destination="B")


def test_a_short_pipe_is_one_segment_and_its_error_is_known():
    pipe = real_pipe(300, 250, 4)
    assert (pipe.lot, pipe.linefill, pipe.volume_error) == (1000, ("fuel",), 700)


def test_each_segment_takes_the_product_at_its_midpoint():
    # 1,700 / 400 rounds to 4 segments, with midpoints at 212.5, 637.5, 1,062.5 and 1,487.5 m³.
    pipe = real_pipe(1700, 400, 1, Batch("fuel", 600), Batch("LCO", 100), Batch("bunker", 1000))
    assert (pipe.linefill, pipe.volume_error) == (("fuel", "LCO", "bunker", "bunker"), -100)


def test_too_many_segments_are_refused_before_they_are_made():
    with pytest.raises(InputError, match="past the limit of 10,000"):
        real_pipe(10**40, 1, 1)


def test_a_record_reports_all_its_mistakes():
    with pytest.raises(
        InputError, match=r"area: the name ' A'.*maximum: must not be negative.*flow: 'much' is not"
    ):
        Tank(" A", "fuel", -1, flow="much")

"""Format codes, against what ECMA-376 says that each shows."""

import pytest

from pipebench.formats.workbooks.number_formats import Display, display

MISLEADS = Display(misleads=True)
SHOWN = [
    *((code, 5, Display()) for code in ("General", "", "@", "0.00E+00", "# ?/?", "G/標準")),
    ('_(* #,##0_);_(* \\(#,##0\\);_(* "-"??_);_(@_)', -5, Display()),
    ("[$-416][DBNum1][Blue]#,##0.0", 5, Display()),
    ("0;0-", -5, Display()),
    ("+0;-0", 5, Display()),
    ("[>=1000]0;0", -5000, Display()),
    ('"yes";;"no"', 1, Display()),
    ('0 "m³/h"', 5, Display(text="m³/h")),
    ("0\\ \\b\\b\\l", 5, Display(text="bbl")),
    ("0 [$bbl-409]", 5, Display(text="bbl")),
    ('General" t"', 5, Display(text="t")),
    ('"a;b "0', 5, Display(text="a;b")),
    ('0;-0 "bbl"', -5, Display(text="bbl")),
    ('0;-0 "bbl"', 5, Display()),
    ('[<100]0" l";[<1000]0" t";0', 500, Display(text="t")),
    ('0;0;0;@" bbl"', "5", Display(text="bbl")),
    *((code, 5000, MISLEADS) for code in ("#,##0,", "0.0,,", ";;;", '"low"', "-0", '0"."000')),
    ("[>=1000]0,;0", 5000, MISLEADS),
    ("[>=1000]0,;0", 500, Display()),
    ("0;0", -5, MISLEADS),
    ("0;;0", -5, MISLEADS),
    ('0"000"', 5, Display(text="000", misleads=True)),
    ("[<1]0%;0", 0.5, Display("percentage")),
    ("[<1]0%;0", 5, Display()),
    *((code, 0.5, Display("clock")) for code in ('h"時"mm"分"', "[$-F400]h:mm:ss\\ AM/PM", "h\\h")),
    ("hh:mm:ss.000;@", 0.5, Display("clock")),
    ("mm:ss", 0.5, Display("clock", misleads=True)),
    ("[hh]:mm", 1.5, Display("duration")),
    *((code, 46e3, Display("date")) for code in ("[$-411]ge.m.d", "mmm", "d/m/yy h:mm", "bbbb")),
]


@pytest.mark.parametrize(("code", "value", "expected"), SHOWN)
def test_a_code_shows_what_the_standard_says(code, value, expected):
    assert display(code, value) == expected

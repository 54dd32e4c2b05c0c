"""Cells in each way that the two standards allow, written as XML."""

import zipfile
from datetime import datetime, time, timedelta

import pytest

from pipebench import InputError
from pipebench.formats.cells.grid import Unusable
from pipebench.formats.workbooks.reading import read_workbook

MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
KINDS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
ODF = " ".join(
    f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for prefix, name in zip("otxsn", ("office", "table", "text", "style", "datastyle"), strict=True)
)
FONTS = '<fonts><font><strike val="0"/></font><font><strike/></font></fonts>'


def zipped(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return read_workbook(path)[0]


def links(**targets):
    each = (f'<Relationship Id="{k}" Type="{KINDS}/{k}" Target="{t}"/>' for k, t in targets.items())
    return f"<Relationships>{''.join(each)}</Relationships>"


@pytest.fixture
def xlsx(tmp_path):
    """No part is at its usual path, so each must be found by its relationship."""

    def read(cells, styles="", strings="", row="", before="", after=""):
        data = f"<sheetData><row {row}>{cells}</row></sheetData>"
        parts = {
            "_rels/.rels": links(officeDocument="/a/book.xml"),
            "a/book.xml": f'<workbook {MAIN} xmlns:r="{KINDS}"><sheets>'
            '<sheet name="s" r:id="worksheet"/></sheets></workbook>',
            "a/_rels/book.xml.rels": links(
                worksheet="../b/my%20sheet.xml", styles="/Look.xml", sharedStrings="c\\words.xml"
            ),
            "b/my sheet.xml": f"<worksheet {MAIN}>{before}{data}{after}</worksheet>",
            "look.xml": f"<styleSheet {MAIN}>{FONTS}{styles}</styleSheet>",
            "a/c/words.xml": f"<sst {MAIN}>{strings}</sst>",
        }
        return zipped(tmp_path / "x.xlsx", parts)

    return read


@pytest.fixture
def ods(tmp_path):
    def read(cells, styles="", row="", column=""):
        table = f"<t:table-column {column}/><t:table-row {row}>{cells}</t:table-row>"
        body = (
            f'<o:body><o:spreadsheet><t:table t:name="s">{table}</t:table></o:spreadsheet></o:body>'
        )
        parts = {
            "styles.xml": f"<o:document {ODF}><o:styles>{styles}</o:styles></o:document>",
            "content.xml": f"<o:document-content {ODF}>{body}</o:document-content>",
        }
        return zipped(tmp_path / "x.ods", parts)

    return read


def number(value, shown=None, more=""):
    text = "" if shown is None else f"<x:p>{shown}</x:p>"
    return f'<t:table-cell o:value-type="float" o:value="{value}" {more}>{text}</t:table-cell>'


def is_refused(grid, cause, column=1):
    return isinstance(cell := grid.rows[1][column], Unusable) and cause in cell.what


def test_every_built_in_format_of_a_date_or_a_time(xlsx):
    moment = datetime(2027, 3, 8, 18)
    expected = dict.fromkeys([*range(14, 18), 22, *range(27, 32), 36, *range(50, 59), 77], moment)
    expected |= dict.fromkeys([*range(18, 22), *range(32, 36), 75, 76], time(18))
    expected |= dict.fromkeys([46, 79], timedelta(hours=18))
    expected |= dict.fromkeys([*range(9), 11, 12, 13, *range(37, 45), 48, 49, 59, 69], 0.75)
    styles = "".join(f'<xf numFmtId="{each}"/>' for each in expected)
    cells = "".join(
        f'<c s="{index}"><v>{46454.75 if value == moment else 0.75}</v></c>'
        for index, value in enumerate(expected.values())
    )
    assert [*xlsx(cells, f"<cellXfs>{styles}</cellXfs>").rows[1].values()] == [*expected.values()]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ('<c t="e"><v>#SPILL!</v></c>', "the error #SPILL!"),
        ('<c t="e"/>', "the error"),
        ('<c t="str"><f>A9</f><v>#N/A</v></c>', "the error #N/A"),
        ("<c><v>#NUM!</v></c>", "the error #NUM!"),
        ("<c><v>NaN</v></c>", "the error nan"),
        ('<c t="s"><v>7</v></c>', "the error"),
        ('<c t="str"><f>A9</f></c>', "without its result"),
        ('<c t="b"><f>A9</f><v/></c>', "without its result"),
        ('<c t="inlineStr"><f>A9</f></c>', "without its result"),
        ('<c><f t="shared" si="0"/></c>', "without its result"),
    ],
)
def test_an_xlsx_cell_without_a_true_value(xlsx, cell, cause):
    assert is_refused(xlsx(cell), cause)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        *((number(0, text), text) for text in ("#DIV/0!", "#N/D", "#¡VALOR!", "Err:502")),
        (number("inf", "1"), "the error inf"),
        (number(0, more='t:formula="of:=1"'), "without its result"),
        ('<t:table-cell t:formula="of:=1" o:value-type="string"/>', "without its result"),
        ('<t:table-cell t:formula="of:=1" o:value-type="float"/>', "without its result"),
        (
            '<t:table-cell t:formula="of:=1" o:value-type="string" o:string-value="">'
            "<x:p>#REF!</x:p></t:table-cell>",
            "#REF!",
        ),
        ('<t:table-cell o:value-type="date" o:date-value="1899-12-30"><x:p>#NAME?</x:p>'
         "</t:table-cell>", "#NAME?"),
    ],
)  # fmt: skip
def test_an_ods_cell_without_a_true_value(ods, cell, cause):
    assert is_refused(ods(cell), cause)


def test_a_formula_that_gives_empty_text_is_blank(xlsx, ods):
    assert xlsx('<c t="str"><f>""</f><v/></c><c><v>1</v></c>').rows == {1: {2: 1}}
    blank = '<t:table-cell t:formula="of:=A9"><x:p/></t:table-cell>'
    assert ods(blank + number(1, "1")).rows == {1: {2: 1}}


@pytest.mark.parametrize("kind", ["array", "dataTable"])
def test_every_cell_of_an_array_is_a_result(xlsx, kind):
    noisy = "<v>32.0000000002328</v>"
    grid = xlsx(f'<c cm="1"><f t="{kind}" ref="A1:C1"/>{noisy}</c><c>{noisy}</c>')
    assert (grid.rows[1][1], grid.rows[1][2]) == (32, 32)
    assert is_refused(grid, "without its result", column=3)


def test_every_cell_of_a_matrix_is_a_result(ods):
    spans = 't:formula="of:=1" t:number-matrix-columns-spanned="2" t:number-matrix-rows-spanned="1"'
    noisy = "32.0000000002328"
    cells = ods(number(noisy, "32", spans) + number(noisy, "32") * 2).rows[1]
    assert (cells[1], cells[2], cells[3] > 32) == (32, 32, True)


def test_runs_of_text_in_xlsx(xlsx):
    struck = "<r><rPr><strike/></rPr><t>950</t></r>"
    assert is_refused(
        xlsx('<c t="s"><v>0</v></c>', strings=f"<si>{struck}<r><t>9</t></r></si>"), "partly"
    )
    inline = '<c t="inlineStr" s="{}"><is>{}</is></c>'.format
    styles = '<cellXfs><xf/><xf fontId="1"/></cellXfs>'
    assert is_refused(xlsx(inline(1, "<r><t>950</t></r><r><rPr/><t>9</t></r>"), styles), "partly")
    assert "struck through" in xlsx(inline(0, struck)).doubts[1, 1]
    footnote = '<r><t>900</t></r><r><rPr><vertAlign val="superscript"/></rPr><t>1</t></r>'
    guided = "<t>東京</t><rPh><t>トウキョウ</t></rPh>"
    assert xlsx(inline(0, footnote) + inline(0, guided)).rows == {1: {1: "900¹", 2: "東京"}}


def test_runs_of_text_in_ods(ods):
    styles = (
        '<s:style s:name="a" s:family="text"><s:text-properties s:text-line-through-style="solid"/>'
        '</s:style><s:style s:name="b" s:family="text" s:parent-style-name="a"/>'
    )
    text = '<t:table-cell o:value-type="string"><x:p>{}</x:p></t:table-cell>'.format
    struck = '<x:span x:style-name="b">9<x:span>50</x:span></x:span>'
    assert is_refused(ods(text(f"{struck}<x:s/>900"), styles), "partly")
    assert "struck through" in ods(text(struck), styles).doubts[1, 1]
    assert ods(text("9<o:annotation><x:p>5</x:p></o:annotation>00")).rows == {1: {1: "900"}}


def test_an_escape_is_undone_once_and_only_in_xlsx(xlsx, ods):
    strings = "<si><t>_x005F_x0041_ _x0041_ _xD83D__xDE00_</t></si>"
    assert xlsx('<c t="s"><v>0</v></c>', strings=strings).rows[1][1] == "_x0041_ A 😀"
    assert ods("<t:table-cell><x:p>_x0041_</x:p></t:table-cell>").rows[1][1] == "_x0041_"


def test_styles_from_further_up_in_xlsx(xlsx):
    parents = '<cellStyleXfs><xf/><xf numFmtId="20" fontId="1"/></cellStyleXfs>'
    styles = (
        f'{parents}<cellXfs><xf/><xf xfId="1"/><xf xfId="1" numFmtId="0" fontId="0"/></cellXfs>'
    )
    grid = xlsx('<c s="1"><v>0.75</v></c><c s="2"><v>0.75</v></c>', styles)
    assert (grid.rows[1], [*grid.doubts]) == ({1: time(18), 2: 0.75}, [(1, 1)])
    for where in (
        {"row": 's="1" customFormat="1"'},
        {"before": '<cols><col min="1" max="9" style="1"/></cols>'},
    ):
        assert "of its row or column" in xlsx("<c><v>1</v></c>", styles, **where).doubts[1, 1]


def test_styles_from_further_up_in_ods(ods):
    line = '<s:text-properties s:text-line-through-style="{}"/>'.format
    style = (
        '<s:style s:family="table-cell" s:name="{}" s:parent-style-name="{}">{}</s:style>'.format
    )
    styles = style("a", "", line("solid")) + style("b", "a", "") + style("c", "b", "")
    styles += style("plain", "c", line("none"))
    default, cell = 't:default-cell-style-name="{}"'.format, number(1, "1")
    assert ods(number(1, "1", 't:style-name="c"'), styles).doubts
    assert ods(cell, styles, column=default("c")).doubts
    assert ods(cell, styles, row=default("c"), column=default("plain")).doubts
    assert not ods(number(1, "1", 't:style-name="plain"'), styles, row=default("c")).doubts
    assert ods(
        cell, f'<s:default-style s:family="table-cell">{line("solid")}</s:default-style>'
    ).doubts


def test_an_ods_number_format_counts_without_the_text_that_it_gives(ods):
    styles = (
        '<n:number-style s:name="u"><n:number/><n:text> bbl</n:text></n:number-style>'
        '<n:time-style s:name="t"><n:hours/><n:text>:</n:text><n:minutes/></n:time-style>'
    )
    for name in "ut":
        styles += f'<s:style s:family="table-cell" s:name="{name}" s:data-style-name="{name}"/>'
    cells = number(5, more='t:style-name="u"') + number(0.75, more='t:style-name="t"')
    grid = ods(cells + number(5, "5 m³/h"), styles)
    assert (grid.units, grid.rows[1][2]) == ({(1, 1): "bbl", (1, 3): "m³/h"}, time(18))


@pytest.mark.parametrize("shown", ["17\u202f250", "17\u2019250.00", "17.250,0", "2E+04", "###"])
def test_a_number_as_any_country_shows_it_is_in_no_doubt(ods, shown):
    grid = ods(number(17250, shown))
    assert (grid.rows[1][1], grid.doubts, grid.units) == (17250, {}, {})


def test_a_conditional_strike_gets_a_warning_and_a_colour_none(xlsx):
    styles = "<dxfs><dxf><font><strike/></font></dxf><dxf><fill/></dxf></dxfs>"
    rule = '<conditionalFormatting sqref="{}"><cfRule dxfId="{}"/></conditionalFormatting>'.format
    grid = xlsx("<c><v>1</v></c>" * 2, styles, after=rule("A:A", 0) + rule("B1", 1))
    assert [*grid.doubts] == [(1, 1)]


def test_dates_as_text_in_a_strict_workbook(xlsx):
    cells = "".join(f'<c t="d"><v>{each}</v></c>' for each in ("2027-03-08", "18:00:00", "PT28H"))
    assert [*xlsx(cells).rows[1].values()] == [datetime(2027, 3, 8), time(18), timedelta(hours=28)]


def test_what_is_no_workbook_is_told_what_to_do(tmp_path):
    (path := tmp_path / "export.xls").write_text("<html><table></table></html>")
    with pytest.raises(InputError, match=r"is not a workbook .* save it from there as \.xlsx"):
        read_workbook(path)

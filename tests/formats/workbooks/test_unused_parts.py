"""Whatever becomes of the parts that hold none of its cells, a workbook gives the same instance."""

import re
import zipfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipebench import InputError, read_instance
from tests.support.workbooks import build, read_quietly, rewrite, serra, warned

SAVED = Path(__file__).parent / "libreoffice"
JUNK = st.sampled_from([b"", b"#N/A", b"-1", b"99", b"1:3", b"A:A", b"x y", b"1e999", b"9" * 5000])
# The attributes that say nothing of a cell's value, place or number format.
UNUSED = re.compile(
    rb"<(?:workbookView|fileVersion|dimension|sheetView|selection|pageMargins|pageSetup|printOptions"
    rb"|sheetFormatPr|sz|name|family|scheme|color|patternFill|alignment|protection|cellStyle|filter"
    rb"|autoFilter|filterColumn|dataValidation|definedName|hyperlink|drawing|legacyDrawing|sst"
    rb"|style:(?:font-face|table-cell-properties|page-layout-properties|table-row-properties))"
    rb' [^>]*?"([^"]*)"'
)
INSERTS = [
    (b"</sheets>", b'<definedNames><definedName name="_xlnm.Print_Titles" localSheetId="0">#N/A'
     b"</definedName></definedNames>"),
    (b"</fill>", b"<fill/>"),
    (b"<font>", b'<family val="34"/><newThing/>'),
    (b"</sheetData>", b'<autoFilter ref="1:9"><filterColumn colId="0"><customFilters>'
     b'<customFilter val="a*"/></customFilters></filterColumn></autoFilter>'),
    (b"</sheetData>", b'<dataValidations><dataValidation sqref="A:A"/></dataValidations>'),
    (b"</sheetData>", b'<conditionalFormatting><cfRule type="new"/></conditionalFormatting>'),
    (b"</sheetData>", b'<mergeCells><mergeCell ref="#REF!"/></mergeCells>'),
    (b"</table:table>", b'<table:named-expressions><table:named-range table:name="#REF!"/>'
     b"</table:named-expressions>"),
    (b"</table:table>", b'<table:table table:name="mine"><table:table-row><table:table-cell '
     b'table:number-columns-repeated="x"/></table:table-row></table:table>'),
]  # fmt: skip
READ = re.compile(
    r"_rels/|workbook\.xml|styles\.xml|Strings|sheet[1-4]\.xml$|content|manifest\.xml"
)


def decorate(sheet):
    sheet.write_row(0, 0, ["shift", 1, True])
    sheet.write_comment("A1", "ask")
    sheet.write_url("A2", "internal:tanks!A1")
    sheet.add_table("E1:F4")
    sheet.repeat_rows(0)


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    paths = [build(tmp_path_factory.mktemp("book") / "x.xlsx", mine=decorate)]
    paths += [SAVED / "looks.xlsx", SAVED / "looks.ods"]
    return [(path, warned(read_instance, path)[0]) for path in paths]


@settings(max_examples=60)
@given(st.data())
def test_the_instance_stays_the_same(tmp_path, originals, data):
    original, instance = data.draw(st.sampled_from(originals))
    with zipfile.ZipFile(original) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    inserts = data.draw(st.sets(st.sampled_from(INSERTS)))
    with zipfile.ZipFile(path := tmp_path / original.name, "w") as archive:
        for name, content in parts.items():
            if READ.search(name):
                junk = data.draw(JUNK)
                for found in reversed([*UNUSED.finditer(content)]):
                    content = content[: found.start(1)] + junk + content[found.end(1) :]
                for anchor, more in sorted(inserts):
                    content = content.replace(anchor, anchor + more, 1)
            else:
                content = data.draw(st.sampled_from([content, content[: len(content) // 2], None]))
            if content is not None:
                archive.writestr(name, content)
    assert warned(read_instance, path)[0] == instance


def test_a_damaged_sheet_matters_only_if_it_is_read(tmp_path):
    path = build(tmp_path / "x.xlsx", mine=[[12345]])
    rewrite(path, b"<v>12345</v>", b"<v>")
    assert read_quietly(path) == serra()
    rewrite(path, b"<v>40000</v>", b"<v>")
    with pytest.raises(InputError, match=r"sheet tanks is damaged .* save it again"):
        read_instance(path)


def test_a_large_part_that_is_not_used_does_not_count(tmp_path, monkeypatch):
    monkeypatch.setattr("pipebench.formats.workbooks.archive.MAX_UNPACKED_BYTES", 2**16)
    with zipfile.ZipFile(path := build(tmp_path / "x.xlsx"), "a") as archive:
        archive.writestr("xl/media/image1.png", b" " * 2**17)
    assert read_quietly(path) == serra()

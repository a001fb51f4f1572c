import numpy as np
import pypdf
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTCollection
from fpdf import FPDF
from hypothesis import given
from hypothesis import strategies as st

from daq.model.figures import Axis, Figure, Series
from desk.reports.document import Chapter, Report, Section, Table
from desk.reports.even_columns import even_table
from desk.reports.fonts import Fonts
from desk.reports.lettering import Lettering, Style
from desk.reports.pagination import Block, paginate
from desk.reports.saving import save_report


def collection(path, characters, licence=0):
    """A font file like those in which Windows keeps Chinese, with a triangle for each character."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0)), pen.lineTo((400, 700)), pen.lineTo((800, 0)), pen.closePath()
    glyph, names = pen.glyph(), [".notdef", *(f"uni{ord(each):04X}" for each in characters)]
    font = FontBuilder(1000)
    font.setupGlyphOrder(names)
    font.setupCharacterMap(dict(zip(map(ord, characters), names[1:], strict=True)))
    font.setupGlyf(dict.fromkeys(names, glyph))
    font.setupHorizontalMetrics(dict.fromkeys(names, (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": path.stem, "styleName": "Regular", "fullName": path.stem})
    font.setupOS2(fsType=licence)
    font.setupPost()
    fonts = TTCollection()
    fonts.fonts = [font.font]
    fonts.save(path)
    return path


@pytest.fixture
def installed(tmp_path, monkeypatch):
    (tmp_path / "broken.ttf").write_bytes(b"no font")
    paths = [
        tmp_path / "broken.ttf",
        collection(tmp_path / "msyh.ttc", "铜业"),
        collection(tmp_path / "a.ttc", "한", 2),
    ]
    monkeypatch.setattr("desk.reports.fonts.installed", lambda: paths)


def printed(tmp_path, *sections):
    warnings = save_report(Report("Test", "", [Chapter("", list(sections))]), tmp_path / "out.pdf")
    return [page.extract_text() for page in pypdf.PdfReader(tmp_path / "out.pdf").pages], warnings


@pytest.mark.filterwarnings("error:Glyph")
def test_a_name_is_set_in_an_installed_font_and_a_missing_glyph_is_owned_up_to(installed, tmp_path):
    plot = Figure("", Axis("x"), Axis("y"), [Series("铜业 한", np.ones(1), np.ones(1))])
    (text,), (warning,) = printed(tmp_path, Section("", [("Customer", "铜业 Ωж 한")], figures=[plot]))
    assert "铜业 Ωж [U+D55C]" in " ".join(text.split())
    assert warning.startswith("No font on this computer has U+D55C,") and warning[:30] in text


def lettering():
    pdf = FPDF(unit="pt")
    pdf.add_page()
    return Lettering(pdf, Fonts())


def test_arabic_is_joined_and_a_number_within_it_keeps_its_side():
    text, style = lettering(), Style(10)
    assert [run.text.strip() for run in text._runs("Pump مضخة 4/3", False)] == ["Pump", "4/3", "مضخة"]
    assert text.width("ببب", style) < 0.7 * 3 * text.width("ب", style)  # the joined forms are narrow


def test_any_text_can_be_wrapped_and_written(installed):
    text, style = lettering(), Style(9)

    @given(st.text(st.characters() | st.sampled_from("ب 铜\u200d\u202e\u0301\n\ud800א1"), max_size=40))
    def check(words):
        for line in text.wrap(words, style, 80):
            assert text.width(line, style) < 95
            text.write(line, style, 0, 0)

    check()
    assert text.pdf.output().startswith(b"%PDF")


def test_decimal_points_stand_under_each_other():
    table = Table(["a", "b", "c"], [["1.25 m", "10*", "one"], ["112.5 m", "9", "2"], ["–", "8", "3"]])
    assert table.numeric == [True, True, False]
    assert [row[0] for row in table.aligned[:2]] == ["1.25 m", "112.5\u2007 m"]
    assert [row[1] for row in table.aligned] == ["10*", "9\u2007", "8\u2007"]


def test_a_column_gets_one_unit_and_the_same_decimals_and_loses_no_small_value():
    rows = [
        ["05", "0.6700 m/s", "35.73", "0.001200", "1 m", ""],
        ["13", "-2.380 m/s", "126.9", "47.90", "2 mm", ""],
        ["28", "–", "0", "5.000", "3 m", ""],
    ]
    table = even_table(["Tube", "Velocity", "Rate", "Small", "Mixed", "Remark"], rows)
    assert table.headers == ["Tube", "Velocity [m/s]", "Rate", "Small", "Mixed"]
    assert table.rows == [
        ["05", "0.670", "35.7", "0.0012", "1 m"],
        ["13", "−2.380", "126.9", "47.90", "2 mm"],
        ["28", "–", "0.0", "5.000", "3 m"],
    ]


def test_a_line_does_not_break_between_a_number_and_its_unit():
    text, style = lettering(), Style(10)
    assert text.wrap("the limit is 1.4 % here", style, text.width("the limit is 1.4", style)) == [
        "the limit is",
        "1.4 % here",
    ]


@pytest.mark.parametrize("lines", [40, 47, 54])
def test_a_short_table_is_never_split_and_a_long_one_repeats_its_heading(tmp_path, lines):
    short, long = (Table([name], [[f"{name} row"]] * count) for name, count in (("short", 9), ("long", 70)))
    pages, _ = printed(tmp_path, Section("Words", statements=["x"] * lines, tables=[short, long]))
    assert [count for page in pages if (count := page.count("short row"))] == [9]
    for page in (each for each in pages if "long row" in each):
        assert page.count("long row") >= 4 and page.count("long") == page.count("long row") + 1


def test_plots_give_or_grow_so_that_no_page_is_left_a_quarter_empty():
    for count in range(3, 15):
        pages = paginate([Block(175, shrink=65, stretch=115) for _ in range(count)], 750)
        assert all(0.75 < (page[-1].top + page[-1].height) / 750 <= 1.0001 for page in pages)

"""The typesetters, on small sites that are written by hand."""

import errno
import tarfile
import zipfile
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote

import docx
import pytest
from docx.shared import Inches, Pt
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from pypdf import PdfReader

import paper
from salmonbook import BuildError, InputError, paths
from salmonbook.publish import disk, dollars, markup, pdf, word
from salmonbook.publish.edition import Edition
from salmonbook.publish.printing import pandoc, tables, tex, typst_template
from salmonbook.settings import Settings
from salmonbook.settings.design import Design

DATA = Path(__file__).parents[1] / "data"
FRONT = {"title": "Weirs", "author": "Nobody", "date": "1 May 2027"}
LONG_BOX = f'<div class="admonition">{"".join(f"<p>Clause{n}.</p>" for n in range(60))}</div>'
TABLE = f'<table class="result">{markup.html_rows({"Creek": ["Mill"], "Redds": ["12"]})}</table>'


def figure(number, height):
    svg = f"<svg xmlns='http://www.w3.org/2000/svg' width='468pt' height='{height}pt'/>"
    caption = f'<p><span class="caption-number">Figure {number} </span>Shown.</p>'
    image = f'<img alt="Blank" src="data:image/svg+xml,{quote(svg)}">'
    return f"<figure>{image}<figcaption>{caption}</figcaption></figure>"


@pytest.fixture
def edition(tmp_path):
    """Makes an edition of pages that are given as HTML."""

    def make(*pages, **design):
        (tmp_path / "site").mkdir(exist_ok=True)
        for number, page in enumerate(pages):
            html = f"<article><section><h1>Chapter {number}</h1>{page}</section></article>"
            (tmp_path / f"site/{number}.html").write_text(html, encoding="utf-8")
        names = [str(number) for number in range(len(pages))]
        book = paths.installed() / "book"
        return Edition(tmp_path / "site", names, FRONT, book, Design(**design), memo=False)

    return make


def conversions(monkeypatch):
    """A list that gains each document that pandoc is given from now on."""
    converted, convert = [], pandoc.convert
    monkeypatch.setattr(
        pandoc, "convert", lambda *given: converted.append(given[0]) or convert(*given)
    )
    return converted


def typeset(module, edition, work="work"):
    target = edition.site.parent / f"{work}.{module.__name__[-3:]}"
    module.typeset(edition, target, edition.site.parent / work)
    return target


def test_a_rebuild_converts_only_what_changed_and_equals_a_cold_build(edition, monkeypatch):
    first = '<p><a href="1.html#end">Onwards</a></p>' + figure(1, 100)
    typeset(pdf, edition(first, '<p id="end">Before</p>' + figure(2, 50)))
    changed, converted = edition(first, "<p>After</p>"), conversions(monkeypatch)
    again = typeset(pdf, changed)
    assert ["After" in each for each in converted] == [True]
    assert again.read_bytes() == typeset(pdf, changed, "elsewhere").read_bytes()
    assert PdfReader(again).metadata.creation_date.date().isoformat() == "2027-05-01"
    assert len(list(again.parent.glob("work/.salmonbook/p*/*"))) == 3


def test_a_page_begun_early_is_converted_again_only_if_it_has_changed(edition, monkeypatch):
    first = "<p>Final</p>" + figure(1, 100)
    early = edition(first, "<p>Draft</p>")
    with pdf.begun(early.site.parent / "work") as begin:
        for page in ("0", "1", "missing"):
            begin(early.site, page)
    late, converted = edition(first, "<p>Mended</p>"), conversions(monkeypatch)
    made = typeset(pdf, late)
    assert ["Mended" in each for each in converted] == [True]
    assert made.read_bytes() == typeset(pdf, late, "elsewhere").read_bytes()


def test_equal_inputs_give_an_equal_word_file(edition):
    same = edition(TABLE + figure(1, 50))
    one, other = typeset(word, same), typeset(word, same, "elsewhere")
    assert one.read_bytes() == other.read_bytes()
    with zipfile.ZipFile(one) as archive:
        assert {entry.date_time[0] for entry in archive.infolist()} == {1980}
        assert b"created" not in archive.read("docProps/core.xml")


def test_figures_of_any_height_leave_no_page_half_empty_and_follow_their_headings(edition):
    text = f"<p>{'Salmon swim upstream. ' * 25}</p>"
    heights = [200, 520, 150, 330, 250, 450, 120, 280, 560, 220]
    sections = [
        f"<h2>Part {n}.</h2><p>Lead.</p>{figure(n, height)}{text * (3 + height // 70)}"
        for n, height in enumerate(heights)
    ]
    pages = paper.pages(typeset(pdf, edition("".join(sections[:4]), "".join(sections[4:]))))[2:]
    assert all(page.filled > 0.5 for page in pages[:-1])
    whole = "|".join(page.text for page in pages)
    for n, height in enumerate(heights):
        heading, caption = whole.index(f"Part{n}."), whole.index(f"Figure{n}.")
        turns = whole[heading:caption].count("|")
        assert heading < caption
        assert turns <= (height > 200)


@pytest.mark.parametrize("module", [pdf, word])
def test_what_cannot_be_printed_is_a_warning_in_every_build(edition, caplog, module):
    awkward = edition(
        r'<p><span class="math">\(\unheardof{x}\)</span> <img src="gone.png" alt="A redd"></p>'
        '<video src="run.mp4"></video><p class="screen-only">Unseen</p>'
        + figure(1, 50).replace(' alt="Blank"', "")
    )
    for _ in range(2):
        caplog.clear()
        target = typeset(module, awkward)
        assert len(caplog.messages) == 4
        assert all(
            each in caplog.text for each in ("unheardof", "gone.png", "<video>", "no alt text")
        )
    if module is pdf:
        text = PdfReader(target).pages[-1].extract_text()
    else:
        text = "".join(paragraph.text for paragraph in docx.Document(target).paragraphs)
    assert r"\unheardof{x}" in text
    assert "[A redd]" in text
    assert "Unseen" not in text


def test_a_long_table_with_a_link_in_its_heading_is_still_pdf_ua(edition, caplog):
    rows = "<tr><td>Row</td></tr>" * 70
    typeset(pdf, edition(f'<table><tr><th><a href="0.html">Up</a></th></tr>{rows}</table>'))
    assert caplog.messages == []


def test_a_character_in_no_font_is_a_warning(edition, caplog):
    target = typeset(pdf, edition("<p>Unassigned: \u0378</p>"))
    assert "not PDF/UA-1" in caplog.text
    assert "could not be displayed" in caplog.text
    assert b"pdfuaid:part" not in PdfReader(target).root_object["/Metadata"].get_data()


@pytest.fixture(scope="module")
def released():
    with tarfile.open(DATA / "released/copy.tar.xz") as archive:
        return archive.extractfile("copy/book/template.typ").read().decode()


def with_template(edition, text):
    (book := edition.site.parent / "book").mkdir(exist_ok=True)
    (book / "template.typ").write_text(text, encoding="utf-8")
    return replace(edition, book=book)


def test_the_first_releases_template_gives_the_same_pdf_as_this_one(edition, released):
    new = edition(LONG_BOX + TABLE + figure(1, 90), paper="a4", report_number="7", draft=True)
    old = with_template(new, released.replace("\n", "\r\n"))
    assert typeset(pdf, old).read_bytes() == typeset(pdf, new, "elsewhere").read_bytes()


def test_edits_to_the_first_releases_template_are_kept_and_lose_no_text(edition, released, caplog):
    edited = released.replace("[Contents]", "[Inside]").replace("inset: 8pt", "inset: 9pt")
    edited = edited.replace("headings.map(strong)", "headings.map(upper)")
    edited = edited.replace("  caption-text(caption)\n})", "  upper(caption)\n})")
    new = edition(LONG_BOX + TABLE + figure(1, 90), "<p>More</p>", paper="a4", report_number="7")
    pages = paper.pages(typeset(pdf, with_template(new, edited)))
    text = "".join(page.text for page in pages)
    assert all(words in text for words in ("Inside", "Clause59.", "CREEKREDDS", "SHOWN."))
    assert {round(page.width) for page in pages} == {595}
    assert ["ignores the setting report_number" in each for each in caplog.messages] == [True]


def test_a_fault_in_the_template_is_reported_at_its_line(edition):
    with pytest.raises(BuildError, match=r"template.typ:3:"):
        typeset(pdf, with_template(edition(""), "// Mine\n\n#let accent = mauve\n"))
    assert typst_template.current(Path("nowhere")) == ""


@pytest.mark.parametrize("suffix", ["docx", "dotx"])
def test_an_agencys_document_sets_the_styles_page_and_headers(edition, tmp_path, suffix):
    agency = docx.Document()
    agency.add_paragraph("Sample text")
    agency.styles["Heading 1"].font.size = Pt(31)
    agency.styles["Heading 1"].element.pPr.get_or_add_numPr()
    agency.styles["Caption"].style_id = "Beschriftung"
    agency.sections[0].header.paragraphs[0].text = "Department of Weirs"
    agency.add_section().left_margin = Inches(2.25)
    agency.save(tmp_path / "saved.docx")
    with (
        zipfile.ZipFile(tmp_path / "saved.docx") as saved,
        zipfile.ZipFile(path := tmp_path / f"agency.{suffix}", "w") as copy,
    ):
        kind = b"template.main" if suffix == "dotx" else b"document.main"
        for name in saved.namelist():
            copy.writestr(name, saved.read(name).replace(b"document.main", kind))
    written = docx.Document(
        typeset(word, edition(TABLE + figure(1, 90), reference_docx=path, draft=True))
    )
    assert written.styles["Heading 1"].font.size == Pt(31)
    assert written.styles["Heading 1"].element.pPr.numPr is None
    assert written.paragraphs[-1].style.base_style.style_id == "Beschriftung"
    assert [each.text for each in written.sections[0].header.paragraphs] == [
        "Department of Weirs",
        "DRAFT",
    ]
    assert written.inline_shapes[0].width == Inches(5)
    assert "Sample text" not in [paragraph.text for paragraph in written.paragraphs]


@given(
    st.lists(
        st.lists(st.text("Wim 1.é", max_size=60), min_size=3, max_size=3), min_size=1, max_size=16
    )
)
def test_every_column_is_printed_once_in_room_for_its_longest_word(columns):
    view = {f"h{n}": cells for n, cells in enumerate(columns)}
    parts = tables.fitted(tables.Table.plain(markup.html_rows(view)), 468, 7.6, 2.5)
    headings = [cell.text for part, _ in parts for cell in part.head[0]]
    assert [each for each in headings if each != "h0"] == list(view)[1:]
    for part, widths in parts:
        assert sum(widths) <= 468.01
        for row in part.body:
            for cell, width in zip(row, widths, strict=True):
                words = cell.text.replace(tables.BREAK, " ").split()
                assert all(7.6 * tables.ems(word) + 5 <= width for word in words)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (r"\({\rm SAR}_t\)", r"{\mathrm{ SAR}}_t"),
        (r"\bf a \it b", r"\mathbf{ a \mathit{ b}}"),
        (r"\left(\rm a\right) b", r"\left(\mathrm{ a}\right) b"),
        (r"\cal A & b \\ \rmoustache", r"\mathcal{ A }& b \\ \rmoustache"),
        (r"1 + {a \over {b \over c}}", r"1 + {\frac{a }{ {\frac{b }{ c}}}}"),
        (r"\left(a \over b\right)\nonumber", r"\left(\frac{a }{ b}\right)"),
    ],
)
def test_plain_tex_is_rewritten(old, new):
    assert tex.modern(old) == new


@pytest.mark.parametrize(
    ("text", "formulas"),
    [
        ("$5 million to $7 million", []),
        ("$5-$7, US$1.5M ($.50 each) and $-3", []),
        ("$5 if $K$ is low, $6 ($b$) or $7 in `$HOME`", ["K", "b"]),
        (
            r"$2\times$3, $5$th, $10^3$km, $1 - b$, $2 + x $ and $0.5$.",
            [r"2\times", "5", "10^3", "1 - b", "2 + x ", "0.5"],
        ),
    ],
)
def test_money_is_told_from_mathematics(text, formulas):
    (line,) = MarkdownIt().use(dollars.plugin).parseInline(text)
    assert [token.content for token in line.children if token.type == "math_inline"] == formulas


def test_the_design_comes_from_the_command_then_the_file_then_the_project(tmp_path):
    (tmp_path / "mark.png").write_bytes((DATA / "ordinary/icon.png").read_bytes())
    (tmp_path / "p.yml").write_text(
        "logo: mark.png\nreport_number: 1.10\ndraft: yes\npaper: null\n"
    )
    settings = Settings.from_command(tmp_path / "p.yml", [])
    settings.set_design(draft=False, report_number=None)
    design = Design.of(tmp_path, {"paper": "A4", "logo": "gone.png"}, settings.design)
    assert design == Design(tmp_path / "mark.png", "1.10", draft=False, paper="a4")


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--paper", "legal", "Unknown paper 'legal'"),
        ("--logo", "gone.png", "there is no file"),
        ("--logo", DATA / "broods_clean.csv", "not a PNG, JPEG or SVG"),
        ("--reference-docx", DATA / "broods_workbook.xlsx", "not a Word document"),
    ],
)
def test_a_bad_setting_is_refused_before_anything_runs(cli, tmp_path, option, value, message):
    status, _, err = cli("build", option, value, "--out", tmp_path / "out")
    assert (status, message in err, list(tmp_path.iterdir())) == (2, True, [])


@pytest.mark.parametrize(
    "error",
    [
        OSError(errno.ENOSPC, "Full"),
        BuildError("Traceback\n" * 139 + "OSError: [Errno 28] No space left on device"),
    ],
)
def test_a_full_disk_is_one_line(tmp_path, error):
    with pytest.raises(BuildError, match=r"^The disk is full[^\n]*$"), disk.watched(tmp_path):
        raise RuntimeError("Something else") from error
    with pytest.raises(InputError), disk.watched(tmp_path):
        raise InputError("Something else")

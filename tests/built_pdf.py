"""The PDF of the book, as a reader meets it. `make browse` runs this file; `make test` does not."""

import importlib
import re
import tempfile
import unicodedata
from functools import cache

import chapters
import chromium
import pytest
import site_pages
from pypdf import PdfReader, Transformation

RAW_MARKUP = re.compile(r"\{(glue|cite|doc|eq|class)[a-z:]*\}|\$\$|\\(frac|sigma|text)|\\[(\[]|<!--")


def squeezed(text):
    """Text as it survives extraction, which joins ligatures and moves spaces."""
    return "".join(unicodedata.normalize("NFKC", text).split())


@pytest.fixture(scope="module")
def book():
    return PdfReader(site_pages.ROOT / "_build" / "course" / "tailcast.pdf")


@pytest.fixture(scope="module")
def text_of(book):
    """Reading every page would take longer than printing them, so each test reads a sample."""
    return cache(lambda index: book.pages[index].extract_text())


@pytest.fixture(scope="module")
def starts(book):
    """The title of each page of the site, and the index at which it starts. The bookmarks must be in order."""
    bookmarks, found = flattened(book.outline), {}
    for entry in site_pages.contents():
        (source,) = site_pages.ROOT.glob(f"{entry.name}.*")
        title = chapters.title(source).replace("'", "’").replace("`", "")
        mark = next(mark for mark in bookmarks if re.sub(r"^\d+\. ", "", mark.title) == title)
        found[entry.name] = mark.title, book.get_destination_page_number(mark)
    return found


def flattened(outline):
    for item in outline:
        yield from flattened(item) if isinstance(item, list) else [item]


def placed_text(page):
    pieces = []

    def note(text, canvas, line, *_):
        pieces.append((*Transformation(canvas).apply_on(line[4:]), text))

    page.extract_text(visitor_text=note)
    return pieces


def test_the_contents_and_the_bookmarks_lead_to_every_page_of_the_site(starts, text_of):
    first = min(index for _, index in starts.values())
    contents = squeezed("".join(map(text_of, range(1, first))))
    for title, index in starts.values():
        assert f"{squeezed(title)}{index + 1}" in contents
        assert squeezed(title) in squeezed(text_of(index)) and str(index + 1) in text_of(index)


def test_each_line_of_the_contents_links_to_the_page_that_it_names(book):
    first = book.get_destination_page_number(next(flattened(book.outline)))
    destinations = book.named_destinations
    for page in book.pages[1:first]:
        pieces = placed_text(page)
        for link in (link.get_object() for link in page.annotations):
            left, bottom, right, top = link["/Rect"]
            if top - bottom < 2:  # Chromium leaves a sliver of the next page's first link
                continue
            line = "".join(text for x, y, text in pieces if left - 1 <= x <= right and bottom <= y <= top)
            assert line.strip().endswith(str(book.get_destination_page_number(destinations[link["/Dest"]]) + 1))


def test_no_link_is_broken_or_names_a_file(book):
    links = [link.get_object() for page in book.pages for link in page.annotations or ()]
    inner = {link["/Dest"] for link in links if "/Dest" in link}
    assert len(inner) > len(site_pages.contents()) and inner <= set(book.named_destinations)
    assert all(link["/A"]["/URI"].startswith(("http", "mailto:")) for link in links if "/Dest" not in link)


def test_no_markup_or_path_of_this_machine_is_printed(book, starts, text_of):
    paths = ("file://", str(site_pages.SITE), f"{tempfile.gettempdir()}/")
    texts = {name: text_of(index) for name, (_, index) in starts.items()}
    # This page shows a slide's mark, once, as an example.
    texts["book/reference/writing"] = texts["book/reference/writing"].replace("<!--", "", 1)
    for text in [str(book.metadata), text_of(0), *texts.values()]:
        assert not RAW_MARKUP.search(text) and not any(path in text for path in paths)


def test_a_lecture_is_printed_with_its_maths_figures_and_solutions(book, starts, text_of):
    indices = range(starts["book/methods/losses"][1], starts["book/methods/volatility"][1])
    text = "".join(map(text_of, indices))
    assert not RAW_MARKUP.search(text) and "Show the" not in text
    page = site_pages.article(site_pages.SITE, "book/methods/losses")
    assert squeezed(text).count("SolutiontoExercise") == len(page.select("div.solution")) > 0
    assert sum(len(book.pages[index].images) for index in indices) == len(page.select("img"))


def test_without_a_browser_the_rest_of_the_course_is_built(monkeypatch, tmp_path, capsys):
    course, folder = importlib.import_module("course.__main__"), tmp_path / "course"
    monkeypatch.setattr(course, "COURSE", folder)
    monkeypatch.setattr(chromium, "COMMANDS", ())
    monkeypatch.setenv("PLAYWRIGHT_BROWSERS_PATH", str(tmp_path))
    course.main()  # a failure would raise SystemExit
    assert "playwright install" in capsys.readouterr().err
    assert not list(folder.glob("*.pdf"))
    assert (folder / "slides/losses.html").exists() and (folder / "student/losses.ipynb").exists()

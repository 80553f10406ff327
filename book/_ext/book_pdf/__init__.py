"""The book as one PDF: the built site, joined into one page and printed by Chromium."""

import io
import logging
import tempfile
from pathlib import Path

import chromium
import site_pages
import typefaces
from playwright.sync_api import sync_playwright
from pypdf import PdfReader, PdfWriter
from pypdf.generic import Fit, NameObject

from book_pdf import document

# pypdf writes a few of Chromium's streams twice, which does no harm, and then warns that their count has grown.
logging.getLogger("pypdf._writer").setLevel(logging.ERROR)


class MissingTool(RuntimeError):
    """The PDF cannot be made on this machine. The message says what to install."""


def build(target, site=site_pages.SITE):
    with sync_playwright() as playwright:
        executable = chromium.executable(playwright)
        if executable is None:
            raise MissingTool(
                "The PDF needs Chromium or Chrome. Install either, or run "
                "`.venv/bin/playwright install --with-deps chromium`."
            )
        html, headings = document.join(site.resolve(), site_pages.contents())
        with (
            tempfile.TemporaryDirectory() as folder,
            playwright.chromium.launch(executable_path=executable) as browser,
        ):
            typefaces.install(Path(folder))
            source = Path(folder) / "book.html"
            source.write_text(html, encoding="utf-8")
            page = browser.new_page(offline=True)
            page.goto(source.as_uri(), timeout=0)
            page.evaluate("prepare()")
            book = PdfWriter(clone_from=_print(page))
            # Only the printed book tells where each heading falls, so its contents are printed again.
            places = _places(book, headings)
            numbers = {anchor: index + 1 for anchor, (index, _) in places.items()}
            page.evaluate("numbers => numberContents(numbers)", numbers)
            _replace_front(book, _print(page))
    _add_bookmarks(book, headings, places)
    settings = site_pages.settings()
    book.metadata = {"/Title": settings["title"], "/Author": settings["author"]}
    book.write(target)


def _print(page):
    printed = page.pdf(prefer_css_page_size=True, print_background=True)
    return PdfReader(io.BytesIO(printed))


def _places(book, headings):
    """The index of each heading's page, and its height on that page."""
    indices = {page.indirect_reference: i for i, page in enumerate(book.pages)}
    destinations = book.root_object["/Dests"]
    places = {}
    for heading in headings:
        page, _, _, top, _ = destinations[f"/{heading.anchor}"]
        places[heading.anchor] = indices[page], top
    return places


def _replace_front(book, front):
    """Change what the first pages show, and keep their links."""
    for old, new in zip(book.pages, front.pages, strict=False):
        for key in ("/Contents", "/Resources"):
            old[NameObject(key)] = new.raw_get(key).clone(book)


def _add_bookmarks(book, headings, places):
    parents = []
    for heading in headings:
        while parents and parents[-1][0] >= heading.level:
            parents.pop()
        index, top = places[heading.anchor]
        bookmark = book.add_outline_item(
            heading.text,
            index,
            parent=parents[-1][1] if parents else None,
            fit=Fit.xyz(top=top),
            is_open=heading.level == document.PART,
        )
        parents.append((heading.level, bookmark))
    book.page_mode = "/UseOutlines"

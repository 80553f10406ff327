"""All the pages of the site as one HTML document that suits paper."""

import posixpath
import re
from dataclasses import dataclass
from importlib.metadata import metadata
from pathlib import Path
from urllib.parse import unquote, urlsplit

import jinja2
import site_pages
from site_pages import words

HERE = Path(__file__).parent
#: The levels of the contents and the bookmarks.
PART, CHAPTER, SECTION = range(3)


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    anchor: str


def join(site, entries):
    """The document, and the headings of its contents."""
    pages = {entry.name: site_pages.article(site, entry.name) for entry in entries}
    for name, page in pages.items():
        unfold(page)
        for element in [page, *page.select("[id]")]:
            element["id"] = anchor(name, element["id"])
        for image in page.select("img[src]"):
            image["src"] = (site / _resolve(name, image["src"])).as_uri()
    link_within(pages)

    headings, printed, part = [], [], None
    for entry in entries:
        page, opens = pages[entry.name], None
        if entry.part != part:
            part = entry.part
            opens = Heading(PART, part, anchor("part", part))
            headings.append(opens)
        if entry.depth == 0:
            running_title = words(page.h1)
        headings += _headings(entry, page)
        printed.append((entry, opens, running_title, page))

    template = jinja2.Template(
        (HERE / "book.html").read_text(encoding="utf-8"), autoescape=True
    )
    html = template.render(
        pages=printed,
        headings=headings,
        static=(site / "_static").as_uri(),
        here=HERE.as_uri(),
        settings=site_pages.settings(),
        package=metadata("tailcast"),
    )
    return html, headings


def _headings(entry, page):
    """A page and its sections. A page within a chapter counts as one of the chapter's sections."""
    if entry.depth:
        return [Heading(SECTION, words(page.h1), page["id"])]
    sections = page.select(":scope > section > h2")
    return [
        Heading(CHAPTER, words(page.h1), page["id"]),
        *(Heading(SECTION, words(h2), h2.parent["id"]) for h2 in sections),
    ]


def anchor(name, fragment):
    """An id that is unique in the whole book, and needs no escaping in a PDF."""
    return re.sub(r"[^\w.-]", "-", f"{name}--{fragment}", flags=re.ASCII)


def unfold(page):
    """Open tables, notes and solutions. Leave out folded code, unless its fold has a title of its own."""
    default_prompt = site_pages.settings()["sphinx"]["config"]["nb_code_prompt_show"]
    for fold in page.select("details"):
        prompt = fold.summary.select_one(".collapsed")
        if prompt and words(prompt) == default_prompt:
            for code in fold.select(".cell_input"):
                code.decompose()
        fold.summary.decompose()
        fold.unwrap()
    for link in page.select("a:has(> .viewcode-link)"):
        link.decompose()


def _resolve(name, path):
    return posixpath.normpath(posixpath.join(posixpath.dirname(name), unquote(path)))


def link_within(pages):
    """Point links into the document. One to a file that the PDF does not hold becomes plain text."""
    ids = {element["id"] for page in pages.values() for element in page.select("[id]")}
    for name, page in pages.items():
        for link in page.select("a[href]"):
            url = urlsplit(link["href"])
            if url.scheme in ("http", "https", "mailto"):
                continue
            other = _resolve(name, url.path).removesuffix(".html") if url.path else name
            if other not in pages:
                link.unwrap()
                continue
            target = anchor(other, unquote(url.fragment))
            link["href"] = f"#{target if target in ids else pages[other]['id']}"

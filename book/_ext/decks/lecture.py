"""The slides of one lecture, from its marks and its built page."""

import re
from dataclasses import dataclass
from html import escape

from site_pages import words

from decks.marks import StaleMark
from decks.quotations import Paragraph, plain
from decks.sections import Section, Slide

READING, EXERCISES = "Further reading", "Exercises"


@dataclass(frozen=True)
class Lecture:
    number: str
    title: str
    opening: list[Slide]
    slides: list[Slide]

    @property
    def outline(self):
        """Each section's title, and the position in ``slides`` at which it starts."""
        starts = {}
        for position, slide in enumerate(self.slides):
            starts.setdefault(slide.section, position)
        return starts


def make(page, marks):
    number = words(page.h1.select_one(".section-number").extract()).rstrip(".")
    references = _cite_without_links(page)
    elements = {
        plain(words(h2)): h2.parent for h2 in page.select(":scope > section > h2")
    }
    for mark in marks:
        if mark.section in (READING, EXERCISES):
            raise StaleMark(f"{mark.place}: {mark.section!r} takes no marks")
        if mark.section not in (None, *elements):
            raise StaleMark(
                f"{mark.place}: the built page has no section {mark.section!r}; run `make book`"
            )

    def marked(element, key, title):
        own = [mark for mark in marks if mark.section == key]
        return Section(element, title).slides(own)

    slides = []
    for key, element in elements.items():
        if key == READING:
            slides.append(_reading(element, references))
        elif key == EXERCISES:
            slides += map(_exercise, element.select("div.exercise"))
        else:
            slides += marked(element, key, words(element.h2))
    return Lecture(number, words(page.h1), marked(page, None, "The question"), slides)


def _cite_without_links(page):
    """Links would lead out of the deck. Returns the full entry of each citation, by the citation's id."""
    references = {}
    for citation in page.select(".bibtex-citation"):
        references[citation["id"]] = [link["title"] for link in citation.select("a")]
        # Square brackets would look like the edits of a mark.
        citation.string = words(citation).replace("[", "(").replace("]", ")")
    for link in page.select("a"):
        link.unwrap()
    return references


def _point(html):
    return f'<p class="point">{html}</p>'


def _reading(section, references):
    cited = [
        entry
        for citation in section.select(".bibtex-citation")
        for entry in references[citation["id"]]
    ]
    works = [
        _point(escape(re.sub(r"\s*(doi|URL):\s*\S+", "", entry)))
        for entry in dict.fromkeys(cited)
    ]
    notes = [str(paragraph) for paragraph in section.select("p")]
    return Slide(READING, READING, [works], notes, "reading")


def _exercise(box):
    title = box.select_one(".admonition-title")
    number = words(title.select_one(".caption-number").extract())
    name = title.decode_contents().strip().removeprefix("(").removesuffix(")")
    statement = []
    for block in box.section.find_all(recursive=False):
        if block.name == "p":
            statement += map(_point, Paragraph(block).sentences())
        else:
            statement.append(str(block))
    return Slide(f"{number}. {name}", EXERCISES, [statement], kind="exercise")

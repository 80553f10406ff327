"""A section of a built lecture, and the slides that its marks make of it."""

import ast
import copy
import re
from dataclasses import dataclass, field
from html import escape
from itertools import pairwise

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from decks.marks import StaleMark
from decks.quotations import Paragraph, only, own_words, plain, quote, with_full_stop


@dataclass
class Slide:
    """``columns`` holds one or two lists of HTML blocks. ``kind`` is a class of the style sheet."""

    heading: str
    section: str
    columns: list[list[str]]
    notes: list[str] = field(default_factory=list)
    kind: str = "idea"


def _blocks(section):
    """The paragraphs, lists, equations, tables and cells of a section and its subsections, in order."""
    for child in section.find_all(recursive=False):
        if child.name != "section":
            yield child
        elif not child.find("h2", recursive=False):  # those are sections of their own
            yield from _blocks(child)


def _is_prose(block):
    return block.name in ("p", "ul", "ol") or "math" in block.get("class", ())


class Section:
    def __init__(self, element, title):
        self.title, self.blocks = title, list(_blocks(element))
        self.paragraphs = [
            Paragraph(paragraph)
            for block in filter(_is_prose, self.blocks)
            for paragraph in ([block] if block.name == "p" else block.select("p"))
        ]

    def slides(self, marks):
        made = [self._slide(mark) for mark in marks]
        # A slide's notes are the prose that it draws on, and what follows until another slide takes over.
        speakers = [slide for slide, _ in made[:1]]
        for block in self.blocks:
            users = [slide for slide, used in made if id(block) in used]
            speakers = users or speakers[-1:]
            if _is_prose(block):
                for slide in speakers:
                    slide.notes.append(str(block))
        return [slide for slide, _ in made]

    def _slide(self, mark):
        """The slide, and the identities of what it draws on: equal elements of a page compare equal."""
        slide, used = Slide(own_words(mark.heading), self.title, [[]]), set()
        for item, following in pairwise([*mark.items, None]):
            if item.kind == "beside":
                slide.columns.append([])
                continue
            try:
                html, elements = self._render(item, following)
            except StaleMark as error:
                raise StaleMark(f"{item.place}: stale slide mark: {error}") from None
            slide.columns[-1].append(html)
            used |= {id(one) for each in elements for one in (each, *each.parents)}
        return slide, used

    def _render(self, item, following):
        if item.kind in ("-", ">"):
            html, elements = quote(item.text, self.paragraphs)
            if (
                not following or following.kind != "equation"
            ):  # else the sentence runs on
                html = with_full_stop(html)
            style = "point" if item.kind == "-" else "message"
            return f'<p class="{style}">{html}</p>', elements
        html, element = getattr(self, f"_{item.kind}")(item.text)
        return html, [element]

    def _select(self, selector):
        return [one for block in self.blocks for one in block.select(selector)]

    def _equation(self, name):
        """By its label, or if it has none, by a piece of its TeX."""
        equations = [one for one in self.blocks if "math" in one.get("class", ())]
        named = [
            one
            for one in equations
            if one.get("id") == f"equation-{name}"
            or (not one.get("id") and name in plain(one.get_text()))
        ]
        equation = only(named, f"the equation {name!r}")
        shown = copy.copy(equation)
        # The stop or comma belongs to the chapter's sentence, which the slide need not keep.
        tex = shown.contents[-1]
        tex.replace_with(re.sub(r"(?<!\\right)(?<!\\)[.,]\s*(?=\\\]\s*$)", "", tex))
        return str(shown), equation

    def _figure(self, words):
        named = [one for one in self._select("img") if words in plain(one["alt"])]
        image = only(named, f"a figure whose caption has {words!r}")
        caption = f"<figcaption>{escape(image['alt'])}</figcaption>"
        return f"<figure>{image}{caption}</figure>", image

    def _table(self, words):
        named = [one for one in self._select("table") if words in plain(one.text)]
        table = only(named, f"a table with {words!r}")
        return str(table), table

    def _list(self, words):
        lists = [one for one in self.blocks if one.name in ("ul", "ol")]
        named = [one for one in lists if words in plain(one.get_text())]
        found = only(named, f"a list with {words!r}")
        return str(found), found

    def _code(self, span):
        """Whole statements of one cell, named by how the first and the last begin."""
        first, _, last = (part.strip() for part in span.partition("..."))
        starts = [
            (cell, statements[i:])
            for cell in self._select(".cell_input pre")
            for statements in [_statements(cell.get_text())]
            for i, statement in enumerate(statements)
            if statement.lstrip().startswith(first)
        ]
        cell, statements = only(starts, f"code that begins {first!r}")
        ends = [one.lstrip().startswith(last) for one in statements]
        if not any(ends):
            raise StaleMark(f"no code that begins {last!r} follows {first!r}")
        code = "\n".join(statements[: ends.index(True) + 1]).strip()
        code = re.sub(r"\n{3,}", "\n\n", code)
        return highlight(code, PythonLexer(), HtmlFormatter()), cell


def _statements(code):
    """Each top-level statement, with the blank lines before it."""
    lines = code.splitlines()
    ends = [0, *(node.end_lineno for node in ast.parse(code).body)]
    return ["\n".join(lines[start:end]) for start, end in pairwise(ends)]

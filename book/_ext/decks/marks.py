"""The marks by which a lecture says what goes on its slides. book/reference/writing.md describes them."""

import re
from dataclasses import dataclass, field

OPEN, CLOSE = "<!-- slide:", "-->"
_ITEM = re.compile(r"(-|>|equation:|figure:|table:|list:|code:) +(\S.*)|(beside)")


class StaleMark(LookupError):
    """A mark is malformed, or names something that its section does not hold exactly once."""


@dataclass(frozen=True)
class Item:
    kind: str
    text: str
    place: str


@dataclass(frozen=True)
class Mark:
    """One slide. ``section`` is the title of the section that it draws on, or None for the opening."""

    heading: str
    section: str | None
    place: str
    items: list[Item] = field(default_factory=list)


def read(chapter):
    marks, section, mark, in_prose = [], None, None, False
    source = chapter.read_text(encoding="utf-8")
    for number, line in enumerate(source.splitlines(), 1):
        place, text = f"{chapter}:{number}", line.removeprefix("#").strip()
        if mark and text == CLOSE and mark.items:
            marks.append(mark)
            mark = None
        elif mark:
            if not (found := _ITEM.fullmatch(text)):
                raise StaleMark(f"{place}: a slide cannot have the line {text!r} here")
            kind = (found[1] or found[3]).removesuffix(":")
            mark.items.append(Item(kind, found[2] or "", place))
        elif line.startswith("# %%"):
            in_prose = "[markdown]" in line
        elif in_prose and text.startswith("## "):
            section = text.removeprefix("## ")
        elif in_prose and text.startswith(OPEN):
            mark = Mark(text.removeprefix(OPEN).strip(), section, place)
    if mark:
        raise StaleMark(f"{mark.place}: this mark has no closing {CLOSE}")
    if not marks:
        raise StaleMark(f"{chapter}: a lecture needs marks for its slides")
    return marks

"""A line of a slide is a quotation from the chapter, with ``...`` for the words between and edits in brackets."""

import re
from html import escape
from itertools import pairwise

from bs4 import NavigableString

from decks.marks import StaleMark

_PLAIN_QUOTES = str.maketrans("‘’“”\xa0", "''\"\" ")
_MATHS = r"\$[^$]+\$"
_PIECE = re.compile(rf"\[((?:{_MATHS}|[^]$])*)\]|((?:{_MATHS}|[^[$])+)")
# Neither "et al." nor initials end a sentence.
_SENTENCE_END = re.compile(r'(?<!\bal)(?<!\.[A-Z])[.?!]"?(?= [^a-z]|$)|$')
_FULL_STOP = re.compile(r"[.?!]”?(</\w+>)*$")
_FIRST_LETTER = re.compile(r"^((?:<em>|<strong>)*)([a-z])")


def plain(text):
    return " ".join(text.translate(_PLAIN_QUOTES).split())


def own_words(text):
    """The HTML of a heading or an edit, which may hold maths."""
    text = escape(text.replace("'", "’"), quote=False)
    return re.sub(r"\$([^$]+)\$", r'<span class="math">\\(\1\\)</span>', text)


def _characters(element, styles=()):
    """Pairs of what a mark writes and what a slide shows. A formula or a computed number is not split."""
    for node in element.children:
        if isinstance(node, NavigableString):
            for character in re.sub(r"\s+", " ", node):
                shown = escape(character, quote=False)
                for style in styles:
                    shown = f"<{style}>{shown}</{style}>"
                yield character.translate(_PLAIN_QUOTES), shown
        elif "math" in node.get("class", ()):
            yield f"${plain(node.get_text()[2:-2])}$", str(node)
        elif "pasted-text" in node.get("class", ()):
            yield "#", str(node)
        elif node.name in ("em", "strong", "code"):
            yield from _characters(node, (node.name, *styles))
        else:
            yield from _characters(node, styles)


class Paragraph:
    def __init__(self, element):
        self.element, self.text, self._shown = element, "", []
        for written, shown in _characters(element):
            self.text += written
            self._shown += [shown] + [""] * (len(written) - 1)

    def find(self, words, start=0):
        """Where these whole words stand, outside any formula but their own."""
        pattern = re.escape(words)
        pattern = r"(?<!\w)" * words[0].isalnum() + pattern
        pattern += r"(?!\w)" * words[-1].isalnum()
        found = re.compile(pattern).finditer(self.text, start)
        return [one.span() for one in found if self._shown[one.start()]]

    def html(self, start, end):
        return re.sub(r"</(em|strong|code)><\1>", "", "".join(self._shown[start:end]))

    def sentences(self):
        ends = sorted({0, *(end.end() for end in _SENTENCE_END.finditer(self.text))})
        return [self.html(start, end).strip() for start, end in pairwise(ends)]


def only(matches, description):
    if len(matches) != 1:
        count = f"{len(matches)} times" if matches else "nowhere"
        raise StaleMark(f"{description} is found {count} in its section")
    return matches[0]


def quote(line, paragraphs):
    """The HTML of a line, and the elements that it quotes."""
    if _PIECE.sub("", line):
        raise StaleMark(f"{line!r} has an unmatched bracket or dollar sign")
    pieces, used, end = [], [], 0
    for edit, quoted in _PIECE.findall(line):
        if not quoted.strip():
            pieces.append(own_words(edit))
            continue
        first, dots, last = (plain(part) for part in quoted.partition("..."))
        if not first:
            raise StaleMark(f"{line!r} needs words before its dots")
        # After an edit, a quotation carries on in its paragraph if it can.
        if used and (later := used[-1].find(first, end)):
            paragraph, (start, end) = used[-1], later[0]
        else:
            everywhere = [(one, at) for one in paragraphs for at in one.find(first)]
            paragraph, (start, end) = only(everywhere, repr(first))
        if last:
            if not (endings := paragraph.find(last, end)):
                raise StaleMark(f"{last!r} does not follow {first!r} in its paragraph")
            end = endings[0][1]
        elif dots:
            end = _SENTENCE_END.search(paragraph.text, end).end()
        pieces.append(paragraph.html(start, end))
        used.append(paragraph)
    if not used:
        raise StaleMark(f"{line!r} quotes nothing from the chapter")
    return _join(pieces), [paragraph.element for paragraph in used]


def _join(pieces):
    """The pieces as running text, in which each sentence has its capital."""
    html = ""
    for piece in filter(None, pieces):
        if not html or _FULL_STOP.search(html):
            piece = _FIRST_LETTER.sub(lambda m: m[1] + m[2].upper(), piece)
        html += piece if not html or piece[0] in ",.:;?)" else f" {piece}"
    return html


def with_full_stop(html):
    return html if _FULL_STOP.search(html) else html.rstrip(",:;") + "."

"""Turns the book's MyST into the plain Markdown that Jupyter and Colab show."""

import ast
import re
from functools import cache
from urllib.parse import urljoin

import chapters
import references

_ROLE = re.compile(r"\{([a-z:]+)\}`([^`]*)`")
_DIRECTIVE = re.compile(
    r"^(`{3,}|:{3,})\{([a-z-]+)\} *(.*)\n((?::[a-z-]+:.*\n)*)((?s:.*?))^\1$", re.M
)
_EQUATION_LABEL = re.compile(r"\$\$ \(([\w-]+)\)")
_TARGET = re.compile(r"^\([\w-]+\)=\n", re.M)
_COMMENT = re.compile(r"<!--.*?-->\n*", re.S)
_DEFINITION = re.compile(r"^(.+)\n: ", re.M)
_RELATIVE_LINK = re.compile(r'<a href="(?!\w+:)([^"]*)">(.*?)</a>', re.S)
_ADMONITIONS = {"admonition", "note", "tip", "warning", "important", "seealso"}
_API_ROLES = {"class", "func", "meth", "attr", "mod", "exc", "data", "obj"}


@cache
def _pages():
    """The source of every page, by its path."""
    paths = [*chapters.BOOK.rglob("*.md"), *chapters.BOOK.glob("[a-z]*/*.py")]
    return {path: path.read_text(encoding="utf-8") for path in sorted(paths)}


def _page_with(pattern):
    found = (path for path, text in _pages().items() if re.search(pattern, text, re.M))
    return next(found, None)


@cache
def number(page, label):
    """The number that the book gives to an equation or an exercise, such as 4.2."""
    for pattern in (_EQUATION_LABEL, r"\{exercise\}.*\n(?:# )?:label: (\S+)"):
        if label in (labels := re.findall(pattern, _pages()[page])):
            chapter = chapters.numbered().get(page)
            return f"{chapter}." * bool(chapter) + str(labels.index(label) + 1)
    raise LookupError(f"{page.name} has no equation or exercise {label}")


def quoted_values(notebook):
    """What an executed chapter has offered to its prose with ``quote``."""
    return {
        output.metadata.scrapbook.name: ast.literal_eval(*output.data.values())
        for cell in chapters.code_cells(notebook)
        for output in cell.outputs
        if "scrapbook" in output.get("metadata", {})
    }


class Resolver:
    """Resolves one chapter's markup. Without a repository, a link leaves only its text.

    Markup that it does not know is an error, so that none reaches a reader.
    """

    def __init__(self, chapter, quoted, repository=None):
        self.chapter, self.quoted, self.repository = chapter, quoted, repository
        self.cited = set()

    def markdown(self, text):
        text = _TARGET.sub("", _COMMENT.sub("", text))
        # Jupyter drops the backslash, and then takes two dollar amounts for the ends of a formula.
        text = text.replace(r"\$", "<span>&#36;</span>")
        text = _DEFINITION.sub(r"**\1.** ", _DIRECTIVE.sub(self._directive, text))
        text = _EQUATION_LABEL.sub(
            lambda match: f"\\tag{{{number(self.chapter, match[1])}}}\n$$", text
        )
        return _ROLE.sub(lambda match: self._role(*match.groups()), text).strip()

    def html(self, text):
        """An output, whose links were relative to the chapter's page."""

        def absolute(match):
            if not self.repository:
                return "" if match[2].startswith("See ") else match[2]
            page = self.repository.page(chapters.page_name(self.chapter))
            return f'<a href="{urljoin(page, match[1])}">{match[2]}</a>'

        return _RELATIVE_LINK.sub(absolute, text)

    def references(self):
        """The works that have been cited so far, as a list."""
        entries = sorted(map(references.reference, self.cited), key=str.casefold)
        return "\n".join(f"- {entry}" for entry in entries)

    def link(self, text, page, anchor=""):
        if not self.repository:
            return text
        address = self.repository.page(chapters.page_name(page))
        return f"[{text}]({address}{'#' * bool(anchor)}{anchor})"

    def _directive(self, match):
        _, name, title, _, body = match.groups()
        if name not in _ADMONITIONS:
            raise self._unresolved(f"the directive {{{name}}}")
        heading = title if name == "admonition" else f"{name.title()}."
        opening = "" if name == "admonition" else title
        lines = f"**{heading}** {opening}\n\n{body.strip()}".splitlines()
        return "\n".join(f"> {line}".rstrip() for line in lines)

    def _role(self, role, content):
        content = " ".join(content.split())
        titled = re.fullmatch(r"(.+?) ?<(.+)>", content)
        text, target = titled.groups() if titled else (None, content)
        if role == "glue:text" and target in self.quoted:
            return self.quoted[target]
        if role in ("cite:t", "cite:p"):
            keys = [key.strip() for key in target.split(",")]
            self.cited.update(keys)
            return references.citation(keys, in_brackets=role == "cite:p")
        if role == "doc" and (page := self._document(target)):
            return self.link(text or f"*{chapters.title(page)}*", page)
        name = re.escape(target.lstrip("~"))
        if role == "eq" and (page := _page_with(rf"\$\$ \({name}\)")):
            shown = f"({number(page, target)})"
            if page == self.chapter:
                return shown
            return self.link(shown, page, f"equation-{target}")
        if role == "ref" and (page := _page_with(rf":label: {name}$|\({name}\)=$")):
            return self.link(text or f"Exercise {number(page, target)}", page, target)
        if role in _API_ROLES:
            short = target.rpartition(".")[2] if target.startswith("~") else target
            page = _page_with(rf"^\.\. auto\w+:: {name}$")
            code = f"`{text or short}`"
            return self.link(code, page, target.lstrip("~")) if page else code
        raise self._unresolved(f"{{{role}}}`{content}`")

    def _document(self, target):
        start = chapters.ROOT if target.startswith("/") else self.chapter.parent
        wanted = (start / target.lstrip("/")).resolve()
        found = (path for path in _pages() if path.resolve().with_suffix("") == wanted)
        return next(found, None)

    def _unresolved(self, what):
        return LookupError(f"{self.chapter.name}: cannot put {what} into a notebook")

"""A page for each module of the papers' procedures, to which exhibits and causes link."""

import ast
from itertools import pairwise

import chapters

SOURCE = chapters.ROOT / "src"


def pieces(code):
    """A module's text, cut before each top-level function or class, whose name goes with its piece."""
    lines, starts = code.splitlines(keepends=True), [(0, "imports")]
    for node in ast.parse(code).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            first = min(part.lineno for part in [node, *node.decorator_list])
            starts.append((first - 1, node.name))
    for (start, name), (end, _) in pairwise([*starts, (None, "")]):
        yield name, "".join(lines[start:end]).strip("\n")


def collect(app):
    highlight = app.builder.highlighter.highlight_block
    for path in sorted((SOURCE / "tailcast" / "papers").rglob("[a-z]*.py")):
        module = path.relative_to(SOURCE).with_suffix("")
        title = ".".join(module.parts)
        body = "".join(
            f'<div id="{name}" class="tailcast-source">{highlight(text, "python")}</div>'
            for name, text in pieces(path.read_text(encoding="utf-8"))
        )
        if found := app.config.tailcast_repository:
            address = found.source(path.relative_to(chapters.ROOT).as_posix())
            body = f'<p><a href="{address}">This file in the repository</a></p>{body}'
        context = {
            "title": title,
            "body": f'<h1 class="tailcast-source">{title}</h1>{body}',
        }
        yield f"book/source/{module.as_posix()}", context, "page.html"

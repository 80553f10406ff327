"""The built book, as a reader meets it. `make browse` runs this file; `make test` does not."""

import re
from functools import cache
from urllib.parse import unquote, urlparse
from urllib.request import url2pathname

import chapters
import nbclient
import nbformat
import pytest

SITE = chapters.ROOT / "_build" / "html"
NAMES = re.findall(r"(?:root|file): (\S+)", (chapters.ROOT / "_toc.yml").read_text(encoding="utf-8"))
RAW_MARKUP = re.compile(r"\{(glue|cite|doc|eq|class)[a-z:]*\}|\$\$|\\(frac|sigma|text)|\*\*\w+\*\*")


@cache
def ids(path):
    return set(re.findall(r'id="([^"]+)"', (SITE / path).read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", NAMES)
def test_maths_images_links_and_widths(name, page):
    page.goto((SITE / f"{name}.html").as_uri())
    if page.locator("article .math").count():
        page.wait_for_function(
            "[...document.querySelectorAll('article .math')].every(m => m.querySelector('mjx-container'))"
        )
    assert page.locator("mjx-merror, .output.stderr, .problematic").count() == 0
    described = "all => all.every(img => img.naturalWidth > 0 && img.alt && !img.alt.endsWith('.png'))"
    assert page.eval_on_selector_all("article img", described)
    assert not RAW_MARKUP.search(page.inner_text("article.bd-article"))
    for link in map(urlparse, page.eval_on_selector_all("a[href]", "all => all.map(a => a.href)")):
        if link.scheme == "file":
            path = url2pathname(link.path)
            assert (SITE / path).exists() and (not link.fragment or unquote(link.fragment) in ids(path)), link.geturl()
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth <= 390", timeout=5000)
    assert not page.faults


@pytest.mark.parametrize("name", [name for name in NAMES if (chapters.ROOT / f"{name}.py").exists()])
def test_a_downloaded_chapter_has_no_markup_of_the_book(name):
    notebook = nbformat.read(SITE / "_sources" / f"{name}.ipynb", as_version=4)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert prose.startswith("# ") and not re.search(r"\{[a-z:]+\}`|```\{|\$\$ \(", prose)


def test_a_downloaded_chapter_runs_in_another_folder(tmp_path):
    notebook = nbformat.read(SITE / "_sources" / "book/findings/scorecard.ipynb", as_version=4)
    _install, *cells = chapters.code_cells(nbclient.execute(notebook, cwd=tmp_path))
    assert cells and all(cell.outputs for cell in cells)

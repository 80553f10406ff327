"""The parts of the PDF that need no browser. tests/built_pdf.py reads the real one."""

import book_pdf
import chromium
import pytest
from book_pdf import document
from bs4 import BeautifulSoup
from site_pages import Entry

PAGES = {
    "book/a/one": """<h1>One</h1><section id="data"><h2>Data</h2>
        <a href="#data">here</a> <a href="../two.html#data">there</a> <a href="../two.html">top</a>
        <a href="../source/x.html#f">source</a> <a href="https://example.org/">outside</a></section>""",
    "book/two": """<h1>Two</h1><section id="data"><h2>Data</h2>
        <details><summary>Show the table</summary><table><tr><td>figures</td></tr></table></details>
        <details><summary><p class="collapsed">Show the code</p></summary><div class="cell_input">plot</div></details>
        <details><summary><p class="collapsed">Show the loop</p></summary><div class="cell_input">loop</div></details>
        </section>""",
}


@pytest.fixture
def joined(tmp_path):
    for name, body in PAGES.items():
        path = tmp_path / f"{name}.html"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f'<article class="bd-article"><section id="top">{body}</section></article>')
    html, headings = document.join(tmp_path, [Entry(name, "A part", 0) for name in PAGES])
    return BeautifulSoup(html, "html.parser"), headings


def test_links_stay_within_the_document(joined):
    soup, headings = joined
    links = {link.text: link["href"] for link in soup.select("article a")}
    assert links.pop("outside") == "https://example.org/"
    pages = {text: soup.find(id=target[1:]).find_parent("article").h1.text for text, target in links.items()}
    assert pages == {"here": "One", "there": "Two", "top": "Two"} and links["there"] != links["top"]
    assert [heading.text for heading in headings] == ["A part", "One", "Data", "Two", "Data"]


def test_folds_are_opened_but_for_routine_code(joined):
    assert joined[0].select("article")[1].get_text(" ").split() == ["Two", "Data", "figures", "loop"]


def test_without_a_browser_the_error_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setattr(chromium, "COMMANDS", ())
    monkeypatch.setenv("PLAYWRIGHT_BROWSERS_PATH", str(tmp_path))
    with pytest.raises(book_pdf.MissingTool, match="playwright install"):
        book_pdf.build(tmp_path / "book.pdf")
    assert not (tmp_path / "book.pdf").exists()

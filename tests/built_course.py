"""The built course, as a lecturer and a student meet it. Run it after `make course`; `make test` does not."""

import re
import zipfile
from urllib.parse import urlparse
from urllib.request import url2pathname

import chapters
import nbclient
import nbformat
import pytest

COURSE = chapters.ROOT / "_build" / "course"


def test_the_index_leads_to_every_file(page):
    page.goto((COURSE / "index.html").as_uri())
    links = map(urlparse, page.eval_on_selector_all("a[href]", "all => all.map(a => a.href)"))
    linked = {COURSE / url2pathname(link.path) for link in links if link.scheme == "file"}
    files = {*COURSE.glob("*.*"), *COURSE.glob("*/*.ipynb"), *COURSE.glob("slides/*.html")}
    assert linked == files - {COURSE / "index.html"}
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390 and not page.faults


@pytest.mark.parametrize("lecture", chapters.lectures(), ids=lambda path: path.stem)
def test_a_notebook_numbers_its_equations_and_exercises_as_the_book_does(lecture):
    notebook = nbformat.read(COURSE / "student" / f"{lecture.stem}.ipynb", as_version=4)
    prose = "\n".join(cell.source for cell in notebook.cells)
    html = (COURSE.with_name("html") / f"{chapters.page_name(lecture)}.html").read_text(encoding="utf-8")
    assert re.findall(r"\\tag\{([\d.]+)\}", prose) == re.findall(r'class="eqno">\(([\d.]+)\)', html)
    assert set(re.findall(r"### Exercise ([\d.]+):", prose)) == set(re.findall(r"Exercise (\d+\.\d+)", html))


def test_the_handout_has_no_solutions_and_its_first_notebook_runs(tmp_path):
    with zipfile.ZipFile(COURSE / "students.zip") as archive:
        archive.extractall(tmp_path)
    (folder,) = tmp_path.iterdir()
    assert {path.name for path in folder.iterdir() if path.suffix != ".whl"} == {"student", "reading"}
    assert len(list(folder.glob("tailcast-*.whl"))) == 1
    assert not any("#### Solution" in path.read_text(encoding="utf-8") for path in folder.glob("*/*.ipynb"))
    notebook = nbclient.execute(nbformat.read(folder / "student/losses.ipynb", as_version=4), cwd=folder / "student")
    said = [cell.outputs[0].text for cell in notebook.cells if cell.source.startswith("check_exercise(")]
    assert said and all("no answer yet" in text and "✓" not in text for text in said)

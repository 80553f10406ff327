"""A chapter as a notebook that stands on its own, with or without its solutions."""

import base64
import copy
import json
import textwrap
from pathlib import Path

import chapters
import exercises
import markup
import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell

_INSTALL = """\
import importlib.util
import subprocess
import sys
from pathlib import Path

found = importlib.util.find_spec("tailcast")
if found is None or found.origin is None:  # a mere folder of that name has no origin
    wheels = [*Path().glob("tailcast-*.whl"), *Path("..").glob("tailcast-*.whl")]
{choose}
    pip = [sys.executable, "-m", "pip", "install", "--quiet", source]
    done = subprocess.run(pip, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise RuntimeError(f"pip could not install {{source}}:\\n{{done.stderr}}")
    importlib.invalidate_caches()"""
_WHEEL_ONLY = """\
    if not wheels:
        raise ModuleNotFoundError(
            "tailcast is not installed. Put the course's file tailcast-*.whl beside "
            "this notebook (in Colab, upload it), and run this cell again. Or run "
            "`python -m pip install .` in a copy of the project."
        )
    source = str(wheels[0])"""
_WHEEL_OR_ADDRESS = """\
    published = "{requirement}"
    source = str(wheels[0]) if wheels else published"""
_ORIGIN_NOTE = """\
This notebook is made from a chapter of {book}. The numbers in its prose are those of the book's run, and do not \
follow your changes."""
_DATA_NOTE = """\
**This notebook needs market data that do not come with tailcast.** They are vendors' prices, so first read their \
terms in {data_page}. Then remove the `#` from one line of the next cell: the first downloads the data, and the \
second runs on a simulated stand-in, whose numbers are not the paper's."""
_DATA_CELL = """\
# !"{{sys.executable}}" -m tailcast data fetch {names}
# %env TAILCAST_SIMULATED=1"""
_CHECKS_NOTE = """\
Run the notebook down to here first, since the exercises use its variables, and take care not to overwrite them. \
Where an exercise has a starter cell, replace each `...` and run the check below it. The checks allow for \
simulation error. The next cell sets them up."""
_SOLVED_NOTE = "# The solution's values, under the names that the check expects."


def install_cell(repository):
    choose = _WHEEL_ONLY
    if repository:
        choose = _WHEEL_OR_ADDRESS.format(requirement=repository.requirement)
    return new_code_cell(_INSTALL.format(choose=choose))


def _folded(cell, title):
    """Jupyter reads the first setting, and Colab the second with the title."""
    cell.metadata.update(jupyter={"source_hidden": True}, cellView="form")
    cell.source = f"# @title {title}\n{cell.source}"
    return cell


def _checker_cell(checked):
    keys = json.dumps({exercise.label: exercise.key for exercise in checked})
    lines = textwrap.wrap(base64.b64encode(keys.encode()).decode(), 80)
    encoded = "".join(f'    "{line}"\n' for line in lines)
    code = Path(__file__).with_name("checker.py").read_text(encoding="utf-8")
    code += (
        f"\n\ncheck_exercise = make_checker(\n{encoded.rstrip()},\n    globals(),\n)"
    )
    return _folded(new_code_cell(code), "Set up the checks")


class _Edition:
    """Writes one chapter's cells for one kind of reader."""

    def __init__(self, chapter, executed, repository, solutions):
        self.chapter, self.solutions = chapter, solutions
        self.resolver = markup.Resolver(
            chapter, markup.quoted_values(executed), repository
        )
        self.parts = exercises.split(executed)
        self.checked = [one for one in exercises.of(executed) if one.answers]

    def cells(self):
        for part in self.parts:
            if not isinstance(part, exercises.Exercise):
                yield from self._cell(part)
                continue
            if self.checked and part is self._first_exercise():
                yield new_markdown_cell(_CHECKS_NOTE)
                yield _checker_cell(self.checked)
            yield from self._exercise(part)
        if self.resolver.cited:
            yield new_markdown_cell(f"## References\n\n{self.resolver.references()}")

    def _first_exercise(self):
        return next(one for one in self.parts if isinstance(one, exercises.Exercise))

    def _cell(self, cell):
        if cell.cell_type == "markdown" and not exercises.is_hidden(cell):
            if text := self.resolver.markdown(cell.source):
                yield new_markdown_cell(text)
        elif cell.cell_type == "code" and not exercises.is_hidden(cell):
            yield new_code_cell(cell.source, outputs=list(self._outputs(cell)))
        elif cell.cell_type == "code" and not self.checked:
            # Hidden cells hold the prose to the book's own run, and would stop a student who changes a seed. So a
            # chapter that is taught from loses them, and a test shows that it can. Others keep their records there.
            yield _folded(new_code_cell(cell.source), "Check the numbers in the text")

    def _outputs(self, cell):
        for output in copy.deepcopy(cell.outputs):
            if "scrapbook" in output.get("metadata", {}):
                continue
            if "text/html" in output.get("data", {}):
                output.data["text/html"] = self.resolver.html(output.data["text/html"])
            if "execution_count" in output:
                output.execution_count = None
            yield output

    def _exercise(self, exercise):
        number = markup.number(self.chapter, exercise.label)
        text = f"### Exercise {number}: {exercise.title}\n\n{exercise.statement}"
        yield new_markdown_cell(self.resolver.markdown(text))
        if exercise.starter:
            yield new_code_cell(exercise.starter)
        if self.solutions:
            yield new_markdown_cell("#### Solution")
            for cell in exercise.solution:
                yield from self._cell(cell)
            if exercise.answers:
                lines = (f"{n} = {a['solution']}" for n, a in exercise.answers.items())
                yield new_code_cell("\n".join([_SOLVED_NOTE, *lines]))
        elif exercise.needs_code and not exercise.starter:
            yield new_code_cell("# Your code here.")
        if exercise.answers:
            yield new_code_cell(f'check_exercise("{exercise.label}")')
        if not self.solutions:
            yield new_markdown_cell("**Your answer.** *Double-click here to write it.*")

    def preface(self):
        book = self.resolver.link("the book *tailcast*", self.chapter)
        yield new_markdown_cell(_ORIGIN_NOTE.format(book=book))
        if names := chapters.needed_data(self.chapter):
            page = self.resolver.markdown(
                "{doc}`the book's page on data </book/reference/data>`"
            )
            yield new_markdown_cell(_DATA_NOTE.format(data_page=page))
            yield new_code_cell(_DATA_CELL.format(names=" ".join(names)))


def standalone(chapter, executed, repository, *, solutions):
    """A new notebook, made from the chapter and its outputs. ``repository`` may be None."""
    try:
        edition = _Edition(chapter, executed, repository, solutions)
    except ValueError as error:
        raise ValueError(f"{chapter.name}: {error}") from None
    opening, *rest = edition.cells()
    title, _, introduction = opening.source.partition("\n")
    cells = [
        _folded(install_cell(repository), "Install tailcast if it is absent"),
        new_markdown_cell(title),
        *edition.preface(),
        new_markdown_cell(introduction.strip()),
        *rest,
    ]
    cells = [cell for cell in cells if cell.source]
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    metadata = {"kernelspec": executed.metadata.kernelspec}
    metadata["language_info"] = {"name": "python"}
    notebook = nbformat.v4.new_notebook(cells=cells, metadata=metadata)
    nbformat.validate(notebook)
    return notebook

"""What the build, the recorder and the tests need to know about chapters."""

import platform
import re
from importlib.metadata import version
from pathlib import Path

import jupytext
import nbformat
import yaml
from llvmlite import binding as llvm

from tailcast import datasets
from tailcast._sources import checksum, source_files
from tailcast.papers import causes

ROOT = Path(__file__).parents[2]
BOOK = ROOT / "book"
RECORDED = BOOK / "recorded"
SCORECARD = ROOT / "data" / "scorecard.csv"
CAUSES = ROOT / "data" / "causes.csv"


def is_chapter(path):
    return (
        path.suffix == ".py"
        and path.parent.parent == BOOK
        and not path.parent.name.startswith("_")
    )


def numbered():
    """The number that each numbered chapter has in the book, in the book's order."""
    parts = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))["parts"]
    names = [
        entry["file"]
        for part in parts
        if part.get("numbered")
        for entry in part["chapters"]
    ]
    return {ROOT / f"{name}.py": number for number, name in enumerate(names, 1)}


def lectures():
    return [chapter for chapter in numbered() if chapter.parent.name == "methods"]


def page_name(path):
    """A page's name in Sphinx, such as ``book/methods/losses``."""
    return path.relative_to(ROOT).with_suffix("").as_posix()


def title(path):
    heading = r"^# # (.+)" if path.suffix == ".py" else r"^# (.+)"
    return re.search(heading, path.read_text(encoding="utf-8"), re.M)[1]


def paper_chapters():
    return sorted((BOOK / "papers").glob("*.py"))


def needed_data(chapter):
    """The paper data sets that a chapter loads."""
    return [
        name for name in datasets.names() if chapter.stem in datasets.info(name).papers
    ]


def has_data(chapter):
    return all(datasets.available(name, complete=True) for name in needed_data(chapter))


def read(chapter):
    return jupytext.read(chapter, fmt="py:percent")


def recording_of(chapter):
    return RECORDED / f"{chapter.stem}.ipynb"


def results_version(inputs, without=()):
    """A checksum of these files, the pinned libraries, and the package's code."""
    code = checksum(source_files(without))
    return code[:6] + checksum([*inputs, ROOT / "requirements.txt"], ROOT)[:6]


def source_version():
    """A checksum of everything but the chapter itself that a recording depends on."""
    tables = [ROOT / "data" / "catalogue.csv", ROOT / "data" / "banks.csv"]
    tables += ROOT.glob("data/published/*.csv")
    return results_version(tables, without=("study/", "cli/"))


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def unsound_causes(chapter, rows):
    """What is wrong with a chapter's causes: too few cells explained, or no visible cell that demonstrates one."""
    tagged = [set(cell.metadata.get("tags", ())) for cell in code_cells(read(chapter))]
    hidden = {"remove-cell", "remove-input", "hide-cell", "hide-input"}
    faults = []
    for row in rows.itertuples():
        needed, tag = (
            causes.cells_needed(int(row.free_choices)),
            causes.anchor(row.cause),
        )
        if int(row.explains) < needed:
            faults.append(
                f"{row.cause} explains {row.explains} cells, and needs {needed}"
            )
        if [not tags & hidden for tags in tagged if tag in tags] != [True]:
            faults.append(f"{chapter.name} needs one visible cell tagged {tag}")
    return faults


def with_recorded_outputs(chapter):
    """The chapter as it stands today, with its recorded outputs. Prose may have changed since; code may not."""
    path, notebook = recording_of(chapter), read(chapter)
    advice = f"run `make record CHAPTERS={chapter.stem}` with the paper data present"
    if not path.exists():
        raise LookupError(f"{chapter.name} has no recording; {advice}")
    recording = nbformat.read(path, as_version=4)
    if [cell.source for cell in code_cells(notebook)] != [
        cell.source for cell in code_cells(recording)
    ]:
        raise LookupError(
            f"the code of {chapter.name} differs from its recording; {advice}"
        )
    for cell, recorded in zip(code_cells(notebook), code_cells(recording), strict=True):
        cell.outputs, cell.execution_count = recorded.outputs, recorded.execution_count
    notebook.metadata.update(
        tailcast=recording.metadata.tailcast,
        language_info=recording.metadata.language_info,
    )
    return notebook


def machine():
    """What decides the last digits of a result, and so the path that a sampler takes."""
    libraries = (f"{name} {version(name)}" for name in ("numba", "numpy", "scipy"))
    return ", ".join([platform.system(), llvm.get_host_cpu_name(), *libraries])

"""Write the course to _build/course, from the chapters as `make book` has run them.

Usage: python book/_ext/course
"""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent))

import book_pdf
import chapters
import decks
import downloads
import execution_cache
import exercises
import jinja2
import nbformat
import repository

COURSE = chapters.ROOT / "_build" / "course"


def write_notebooks(folder, found):
    """A chapter whose exercises have checks gets two editions. Any other is reading. Returns the index's rows."""
    rows = []
    for chapter, number in chapters.numbered().items():
        executed = execution_cache.executed(chapter)
        taught = any(exercise.answers for exercise in exercises.of(executed))
        for edition in ("student", "instructor") if taught else ("reading",):
            notebook = downloads.standalone(
                chapter, executed, found, solutions=edition == "instructor"
            )
            (folder / edition).mkdir(exist_ok=True)
            nbformat.write(notebook, folder / edition / f"{chapter.stem}.ipynb")
        rows.append(
            {
                "number": number,
                "title": chapters.title(chapter),
                "stem": chapter.stem,
                "page": chapters.page_name(chapter),
                "taught": taught,
                "lecture": chapter in chapters.lectures(),
            }
        )
    return rows


def write_wheel(folder):
    """The notebooks install the package from this file, and so need no address."""
    command = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    done = subprocess.run(command, cwd=chapters.ROOT, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"the wheel could not be built:\n{done.stderr}")
    (wheel,) = folder.glob("*.whl")
    return wheel


def write_handout(folder, wheel):
    """All that a student needs, and no solution."""
    paths = [wheel, *folder.glob("student/*"), *folder.glob("reading/*")]
    with zipfile.ZipFile(folder / "students.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(paths):
            archive.write(path, Path("tailcast-course") / path.relative_to(folder))


def write_pdf(folder):
    """Returns what to install, if the PDF cannot be made here."""
    try:
        book_pdf.build(folder / "tailcast.pdf")
    except book_pdf.MissingTool as error:
        print(f"The course has no PDF: {error}", file=sys.stderr)
        return str(error)
    return None


def write_index(folder, **context):
    text = (HERE / "index.html").read_text(encoding="utf-8")
    template = jinja2.Template(text, autoescape=True, undefined=jinja2.StrictUndefined)
    (folder / "index.html").write_text(template.render(context), encoding="utf-8")


def build(folder):
    found = repository.from_environment()
    rows = write_notebooks(folder, found)
    wheel = write_wheel(folder)
    write_handout(folder, wheel)
    decks.build(folder / "slides")
    no_pdf = write_pdf(folder)
    write_index(folder, rows=rows, repository=found, wheel=wheel.name, no_pdf=no_pdf)


def main():
    # The last course stays whole until the new one is.
    draft = COURSE.with_name("course.draft")
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(parents=True)
    try:
        build(draft)
        shutil.rmtree(COURSE, ignore_errors=True)
        draft.rename(COURSE)
    except (LookupError, ValueError) as error:
        sys.exit(str(error))
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    print(f"The course is in {COURSE}; open index.html there.")


if __name__ == "__main__":
    main()

"""Run the paper chapters on the real data, and store their outputs and verdicts.

Usage: python book/_ext/record.py [CHAPTER]...
"""

import io
import os
import sys
import time

import chapters
import nbclient
import nbformat
import pandas as pd


def record(chapter):
    """Store the executed notebook, and return the chapter's rows of the scorecard."""
    notebook, began = chapters.read(chapter), time.perf_counter()
    notebook.cells.append(
        nbformat.v4.new_code_cell("print(paper.scorecard().to_csv(index=False))")
    )
    nbclient.execute(notebook, cwd=chapter.parent, timeout=900, record_timing=False)
    verdicts = "".join(output.text for output in notebook.cells.pop().outputs)
    # Prose comes from the chapter at build time, so only the code is kept.
    notebook.cells = chapters.code_cells(notebook)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        for output in cell.outputs:
            if output.get("name") == "stderr":
                sys.exit(f"{chapter.name} wrote to standard error:\n{output.text}")
    notebook.metadata["tailcast"] = {
        "source": chapters.source_version(),
        "machine": chapters.machine(),
        "seconds": round(time.perf_counter() - began),
    }
    nbformat.write(notebook, chapters.recording_of(chapter))
    return read_verdicts(io.StringIO(verdicts))


def read_verdicts(source):
    return pd.read_csv(source, dtype=str, keep_default_na=False)


def store_verdicts(key, rows):
    if chapters.SCORECARD.exists():
        others = read_verdicts(chapters.SCORECARD)
        rows = pd.concat([others[others["paper"] != key], rows])
    rows.sort_values("paper", kind="stable").to_csv(
        chapters.SCORECARD, index=False, lineterminator="\n"
    )


def store_times():
    """For the performance page."""
    recordings = {
        path.stem: nbformat.read(path, as_version=4)
        for path in sorted(chapters.RECORDED.glob("*.ipynb"))
    }
    seconds = pd.Series(
        {
            key: notebook.metadata.tailcast.seconds
            for key, notebook in recordings.items()
        }
    )
    path = chapters.ROOT / "data" / "benchmarks" / "chapters.csv"
    seconds.rename_axis("chapter").rename("seconds").to_csv(path, lineterminator="\n")


def main(keys):
    os.environ.pop("TAILCAST_SIMULATED", None)
    known = {chapter.stem: chapter for chapter in chapters.paper_chapters()}
    for key in keys or known:
        if key not in known:
            sys.exit(f"there is no chapter {key}; choose from {', '.join(known)}")
        if not chapters.has_data(known[key]):
            sys.exit(
                f"{key} is recorded from real data only; run `tailcast data fetch` first"
            )
        store_verdicts(key, record(known[key]))
        print(f"recorded {key}")
    store_times()


if __name__ == "__main__":
    main(sys.argv[1:])

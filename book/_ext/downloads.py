"""A chapter as a notebook that reads well outside the book, where MyST's roles mean nothing."""

import ast
import re

import chapters
from pybtex.database import parse_file

_ROLE = re.compile(r"\{([a-z:]+)\}`([^`]*)`")
_REFERENCES = parse_file(chapters.BOOK / "references.bib").entries


def _citation(key, in_brackets):
    entry = _REFERENCES[key]
    names = [
        re.sub(r"[{}]|\\.", "", person.last_names[0])
        for person in entry.persons["author"]
    ]
    who, year = (
        " and ".join(names) if len(names) < 3 else f"{names[0]} et al.",
        entry.fields["year"],
    )
    return f"({who}, {year})" if in_brackets else f"{who} ({year})"


def _title(page):
    (path,) = page.parent.glob(f"{page.name}.*")
    return re.search(
        r"^(?:# )?# (?!---|%%|jupyter| )(.+)", path.read_text(encoding="utf-8"), re.M
    )[1]


def standalone(notebook, folder):
    """Change an executed notebook in place. ``folder`` holds its chapter."""
    quoted = {}
    for cell in chapters.code_cells(notebook):
        for output in list(cell.outputs):
            if "scrapbook" in output.get("metadata", {}):
                (value,) = output.data.values()
                quoted[output.metadata.scrapbook.name] = ast.literal_eval(value)
                cell.outputs.remove(output)
        if {"hide-cell", "remove-cell"} & set(cell.metadata.get("tags", ())):
            cell.metadata["jupyter"] = {"source_hidden": True, "outputs_hidden": True}

    def as_text(match):
        role, target = match.groups()
        if role == "glue:text":
            return quoted[target]
        if role.startswith("cite"):
            return _citation(target, role == "cite:p")
        if role == "doc":
            return (
                target.split(" <")[0]
                if " <" in target
                else f"*{_title(folder / target)}*"
            )
        return f"({target})" if role == "eq" else f"`{target}`"

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            labelled = re.sub(r"\$\$ \(([\w-]+)\)", r"\\tag{\1}\n$$", cell.source)
            cell.source = _ROLE.sub(as_text, labelled)
    return notebook

"""The Sphinx extension of the book: fresh results, recorded chapters and notebook downloads."""

import html
import os
import re

import chapters
import execution_cache
import links
import source_pages
from docutils import nodes
from sphinx.errors import ExtensionError

CAPTION = re.compile(r'<p class="tailcast-caption">(.*?)</p>', re.S)
#: The recorded chapters of this build, and whether each was made by today's source code.
_recorded = {}


def prepare_cache(app, config):
    """Seed the execution cache with the recordings of chapters that cannot run here."""
    os.environ.pop("TAILCAST_SIMULATED", None)
    config.nb_execution_cache_path = str(execution_cache.folder())
    for chapter in chapters.paper_chapters():
        # Checked even where the data are present, so that a stale recording is caught by whoever can renew it.
        try:
            notebook = chapters.with_recorded_outputs(chapter)
        except LookupError as error:
            raise ExtensionError(str(error)) from None
        if not chapters.has_data(chapter):
            _recorded[f"book/papers/{chapter.stem}"] = (
                chapter,
                notebook.metadata.tailcast.source,
            )
            execution_cache.store(chapter, notebook)


def note_recording(app, doctree):
    if app.env.docname not in _recorded:
        return
    chapter, source = _recorded[app.env.docname]
    fetch = f"tailcast data fetch {' '.join(chapters.needed_data(chapter))}"
    text = nodes.paragraph(
        text="This page shows a recorded run, because its market data are not on this machine. "
    )
    text += [
        nodes.Text("To rerun it: "),
        nodes.literal(text=fetch),
        nodes.Text(", then "),
    ]
    text += [nodes.literal(text="make book"), nodes.Text(".")]
    note = nodes.note("", text)
    if source != chapters.source_version():
        warning = "The recording was made with other source code than this copy's, so a rerun may differ."
        note += nodes.paragraph("", "", nodes.strong(text=warning))
    next(doctree.findall(nodes.section)).insert(1, note)


def mark_causes(app, doctree):
    """A cell tagged ``cause-<name>`` gets that id, to which the scorecard links."""
    for cell in doctree.findall(nodes.container):
        tags = cell.get("cell_metadata", {}).get("tags", ())
        cell["ids"] += [tag for tag in tags if tag.startswith("cause-")]


def describe_figures(app, doctree):
    """MyST-NB drops an output's alternative text, so a figure takes it from the caption that follows."""
    for cell in doctree.findall(nodes.container):
        if "cell_output" not in cell["classes"]:
            continue
        images = []
        for node in cell.findall():
            if isinstance(node, nodes.image):
                images.append(node)
            elif isinstance(node, nodes.raw) and (
                caption := CAPTION.search(node.astext())
            ):
                for image in images:
                    image["alt"] = html.unescape(caption[1])
                images = []


def drop_thebe(app, pagename, templatename, context, doctree):
    """The book has no live cells, and sphinx-thebe's script fails by declaring its constants twice."""
    scripts = context.get("script_files", [])
    scripts[:] = [
        one
        for one in scripts
        if "thebe" not in f"{one.filename}{one.attributes}".lower()
    ]


def setup(app):
    links.connect(app)
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("config-inited", prepare_cache)
    app.connect("doctree-read", note_recording)
    app.connect("doctree-read", mark_causes)
    app.connect("doctree-read", describe_figures)
    app.connect("html-collect-pages", source_pages.collect)
    return {"parallel_read_safe": True}

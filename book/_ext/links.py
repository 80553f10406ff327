"""The buttons and links of a page that lead out of the book: to notebooks, the repository and the course."""

from pathlib import Path

import chapters
import downloads
import execution_cache
import exercises
import nbformat
import repository
from docutils import nodes
from sphinx.errors import ConfigError
from sphinx.util.docutils import SphinxDirective


def follow_repository(app, config):
    try:
        config.tailcast_repository = found = repository.from_environment()
    except ValueError as error:
        raise ConfigError(str(error)) from None
    # Jupyter Book's own address is the default, so it is replaced in either case.
    config.html_theme_options.update(
        repository_url=found.url if found else "",
        repository_branch=found.revision if found else "",
        use_repository_button=bool(found),
        use_source_button=bool(found),
    )


def _button(url, text, tooltip, icon, label):
    parts = {"url": url, "text": text, "tooltip": tooltip, "icon": icon}
    return {"type": "link", "label": label, **parts}


def offer_notebooks(app, pagename, templatename, context, doctree):
    """Put the notebook in the download menu, without its solutions and with them, and add the Colab button."""
    chapter, found = chapters.ROOT / f"{pagename}.py", app.config.tailcast_repository
    if not chapter.exists():
        return
    executed = execution_cache.executed(chapter, app.config.nb_execution_cache_path)
    editions = {f"{pagename}.ipynb": (".ipynb", False)}
    if exercises.of(executed):
        editions[f"{pagename}-solutions.ipynb"] = (".ipynb with solutions", True)
    buttons = []
    for name, (text, solutions) in editions.items():
        target = Path(app.outdir) / "_sources" / name
        target.parent.mkdir(parents=True, exist_ok=True)
        notebook = downloads.standalone(chapter, executed, found, solutions=solutions)
        nbformat.write(notebook, target)
        url = context["pathto"](f"_sources/{name}", 1)
        label = "download-solutions-button" if solutions else "download-notebook-button"
        buttons.append(_button(url, text, "Download notebook", "fas fa-code", label))
    header = context["header_buttons"]
    (menu,) = (one for one in header if one["label"] == "download-buttons")
    menu["buttons"][:0] = buttons
    if found:
        url = found.colab(pagename)
        header.insert(0, _button(url, "", "Open in Colab", "fas fa-rocket", "colab"))


class CourseLink(SphinxDirective):
    """A link to the course. Only the published site holds one, so any other build says nothing."""

    def run(self):
        if not (found := self.config.tailcast_repository):
            return []
        link = nodes.reference(text="download it", refuri=f"{found.site}course/")
        before = nodes.Text(
            "The course is built and published with this book, so you can simply "
        )
        return [nodes.paragraph("", "", before, link, nodes.Text("."))]


def connect(app):
    # A change of address makes Sphinx read every page again.
    app.add_config_value("tailcast_repository", None, "env", [repository.Repository])
    app.add_directive("course-link", CourseLink)
    app.connect("config-inited", follow_repository)
    # The theme makes its buttons at priority 501.
    app.connect("html-page-context", offer_notebooks, priority=600)

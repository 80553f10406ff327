"""A reveal.js deck for each lecture, made from its built page and its marks. A deck needs no network."""

import re
import shutil
from importlib.metadata import metadata
from pathlib import Path

import chapters
import jinja2
import site_pages
import typefaces
from pygments.formatters import HtmlFormatter

from decks import lecture, marks
from decks.marks import StaleMark

__all__ = ["StaleMark", "build"]

HERE = Path(__file__).parent
# A browser may break a line after any formula, and so begin the next with a full stop.
_PUNCTUATED_MATHS = re.compile(r'<span class="math[^>]*>[^<]*</span>[.,:;?)]+')


def build(folder, site=site_pages.SITE):
    """Write ``<lecture>.html`` for each lecture, and the ``assets`` that they share."""
    assets = folder / "assets"
    template = jinja2.Template((HERE / "deck.html").read_text(encoding="utf-8"))
    typefaces.install(assets)
    for chapter in chapters.lectures():
        name = chapters.page_name(chapter)
        page = site_pages.article(site, name)
        images = {}
        for image in page.select("img"):
            source = (site / name).parent / image["src"]
            image["src"] = f"assets/{source.name}"
            images[image["src"]] = source
        html = template.render(
            lecture=lecture.make(page, marks.read(chapter)),
            package=metadata("tailcast"),
        )
        html = _PUNCTUATED_MATHS.sub(r'<span class="unbroken">\g<0></span>', html)
        # Only those that are shown: the page also has the figures of the solutions.
        for shown in re.findall(r'<img [^>]*src="([^"]+)"', html):
            shutil.copyfile(images[shown], folder / shown)
        (folder / f"{chapter.stem}.html").write_text(html, encoding="utf-8")
    _install_scripts(assets, site)


def _install_scripts(assets, site):
    reveal = typefaces.reveal_folder()
    for source in (
        reveal / "dist" / "reveal.js",
        reveal / "dist" / "reveal.css",
        reveal / "plugin" / "notes" / "notes.js",
        # One file with no fonts to load. Its drawings also survive being copied to the speaker's window.
        site / "_static" / "mathjax" / "tex-svg-full.js",
        HERE / "deck.css",
        HERE / "deck.js",
    ):
        shutil.copyfile(source, assets / source.name)
    shutil.copyfile(reveal / "LICENSE", assets / "LICENSE_REVEAL")
    colours = HtmlFormatter(style="xcode").get_token_style_defs(".highlight")
    (assets / "code.css").write_text("\n".join(colours), encoding="utf-8")

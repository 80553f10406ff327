"""The pages of the built site, in which every number and citation is already resolved."""

from dataclasses import dataclass

import yaml
from bs4 import BeautifulSoup, Comment
from chapters import ROOT

SITE = ROOT / "_build" / "html"


@dataclass(frozen=True)
class Entry:
    """A page of ``_toc.yml``. A chapter has depth 0, and its sections 1."""

    name: str
    part: str | None
    depth: int


def settings():
    return yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))


def contents():
    """Every page, in reading order."""
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))

    def walk(items, part, depth):
        for item in items:
            if "file" in item:  # the others are links to outside the book
                yield Entry(item["file"], part, depth)
                yield from walk(item.get("sections", ()), part, depth + 1)

    entries = [Entry(toc["root"], None, 0)]
    for part in toc["parts"]:
        entries += walk(part["chapters"], part["caption"], 0)
    return entries


def article(site, name):
    """A page's outermost section, without the theme around it."""
    path = site / f"{name}.html"
    if not path.exists():
        raise LookupError(f"{path} is missing; run `make book` first")
    text = path.read_text(encoding="utf-8")
    # The sidebars are most of a page, and would take most of the time to parse.
    body = text[text.index('<article class="bd-article"') : text.rindex("</article>")]
    soup = BeautifulSoup(body, "html.parser")
    for unseen in soup.select("a.headerlink, script"):
        unseen.decompose()
    for comment in soup.find_all(string=lambda node: isinstance(node, Comment)):
        comment.extract()
    return soup.section


def words(element):
    return " ".join(element.get_text().split())

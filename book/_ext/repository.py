"""The repository's address, which is one setting, and every address that follows from it."""

import os
import re
from dataclasses import dataclass

SETTING = "TAILCAST_REPOSITORY"
#: Colab opens only notebooks that are in a repository, so the workflow pushes the book's downloads to this branch.
NOTEBOOK_BRANCH = "notebooks"
_ADDRESS = re.compile(
    r"https://github\.com/([a-z0-9][a-z0-9_-]*)/(?!\.+(?:git)?/?$)([a-z0-9._-]+?)(?:\.git)?/?",
    re.I | re.A,
)


@dataclass(frozen=True)
class Repository:
    owner: str
    name: str
    revision: str = "HEAD"

    @property
    def url(self):
        return f"https://github.com/{self.owner}/{self.name}"

    @property
    def site(self):
        """Where GitHub Pages serves the book, with a final slash."""
        host = f"{self.owner}.github.io".lower()
        return f"https://{host}/" + f"{self.name}/" * (self.name.lower() != host)

    @property
    def requirement(self):
        """For pip. An archive spares a student the installing of git."""
        return f"tailcast @ {self.url}/archive/{self.revision}.zip"

    def page(self, name):
        return f"{self.site}{name}.html"

    def source(self, path):
        return f"{self.url}/blob/{self.revision}/{path}"

    def colab(self, page_name):
        notebook = f"{self.owner}/{self.name}/blob/{NOTEBOOK_BRANCH}/{page_name}.ipynb"
        return f"https://colab.research.google.com/github/{notebook}"


def from_environment():
    """The repository, or None if the setting is absent or empty. A workflow holds it at the commit that it builds."""
    address = os.environ.get(SETTING, "").strip()
    if not address:
        return None
    if not (match := _ADDRESS.fullmatch(address)):
        # The value is not repeated, since a clone's address may hold a token.
        raise ValueError(
            f"{SETTING} must have the form https://github.com/OWNER/NAME, with nothing before the"
            " host or after the name. Correct it, or unset it to build without links to a repository."
        )
    return Repository(*match.groups(), os.environ.get("GITHUB_SHA") or "HEAD")

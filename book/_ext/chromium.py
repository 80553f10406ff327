"""Where to find a browser."""

import shutil
from pathlib import Path

COMMANDS = ("chromium", "chromium-browser", "google-chrome")


def executable(playwright):
    """The system's Chromium or Chrome, or else Playwright's own, or else None."""
    installed = next(filter(None, map(shutil.which, COMMANDS)), None)
    path = installed or playwright.chromium.executable_path
    return path if Path(path).exists() else None

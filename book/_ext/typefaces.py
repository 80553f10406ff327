"""The fonts of the slides and the PDF. They come with our packages, so that pages break alike on every machine."""

import shutil
from importlib.util import find_spec
from pathlib import Path


def package_folder(name):
    return Path(find_spec(name).origin).parent


def reveal_folder():
    return package_folder("sphinx_revealjs") / "_static" / "revealjs"


def install(folder):
    """Copy the fonts and their licences to a folder, with a ``fonts.css`` that declares them."""
    text = reveal_folder() / "dist" / "theme" / "fonts" / "source-sans-pro"
    dejavu = package_folder("matplotlib") / "mpl-data" / "fonts" / "ttf"
    faces = [
        ("Text", 400, "normal", text / "source-sans-pro-regular.woff"),
        ("Text", 400, "italic", text / "source-sans-pro-italic.woff"),
        ("Text", 600, "normal", text / "source-sans-pro-semibold.woff"),
        ("Text", 600, "italic", text / "source-sans-pro-semibolditalic.woff"),
        ("Symbols", 400, "normal", dejavu / "DejaVuSans.ttf"),
        ("Code", 400, "normal", dejavu / "DejaVuSansMono.ttf"),
        ("Code", 600, "normal", dejavu / "DejaVuSansMono-Bold.ttf"),
    ]
    folder.mkdir(parents=True, exist_ok=True)
    rules = []
    for family, weight, style, path in faces:
        shutil.copyfile(path, folder / path.name)
        rules.append(
            f'@font-face {{ font-family: "Book {family}"; font-weight: {weight}; '
            f'font-style: {style}; src: url("{path.name}"); }}\n'
        )
    (folder / "fonts.css").write_text("".join(rules), encoding="utf-8")
    shutil.copyfile(text / "LICENSE", folder / "LICENSE_SOURCE_SANS")
    shutil.copyfile(dejavu / "LICENSE_DEJAVU", folder / "LICENSE_DEJAVU")

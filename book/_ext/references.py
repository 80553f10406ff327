"""Citations and entries of the bibliography, as Markdown."""

import codecs
from functools import cache

import chapters
import latexcodec  # noqa: F401 (registers the codec "ulatex")
from pybtex.database import parse_file


@cache
def _entries():
    return parse_file(chapters.BOOK / "references.bib").entries


def _plain(latex):
    return codecs.decode(latex, "ulatex").replace("{", "").replace("}", "")


def _entry(key):
    if key not in _entries():
        raise LookupError(f"references.bib has no entry {key}")
    return _entries()[key]


def _surname(person):
    return _plain(" ".join(person.prelast_names + person.last_names))


def _authors_and_year(key):
    entry = _entry(key)
    names = [_surname(person) for person in entry.persons["author"]]
    who = " and ".join(names) if len(names) < 3 else f"{names[0]} et al."
    return who, entry.fields["year"]


def citation(keys, in_brackets):
    works = [_authors_and_year(key) for key in keys]
    if in_brackets:
        return f"({'; '.join(f'{who}, {year}' for who, year in works)})"
    return ", ".join(f"{who} ({year})" for who, year in works)


def reference(key):
    entry = _entry(key)
    field = {name.lower(): _plain(text) for name, text in entry.fields.items()}
    authors = "; ".join(_plain(str(person)) for person in entry.persons["author"])
    details = ("journal", "publisher", "institution", "volume", "pages")
    parts = [
        f"{authors} ({field['year']})",
        f"*{field['title']}*",
        ", ".join(field[name] for name in details if name in field),
        field.get("note", "").rstrip("."),
    ]
    text = ". ".join(filter(None, parts)) + "."
    return text + (f" <https://doi.org/{field['doi']}>" if "doi" in field else "")

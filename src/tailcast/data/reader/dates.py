"""Dates as people write them. A time of day and its zone are ignored: the date is the one written."""

import re
import unicodedata
from datetime import date, timedelta
from functools import lru_cache

ORDERS = ("dmy", "mdy", "ymd")

# The beginnings of the months' names in English, German, French, Spanish, Italian, Portuguese, Dutch and Polish.
_MONTHS = [
    "jan|ene|gen|sty", "feb|fev|lut", "mar|mrz|maa|mrt", "apr|avr|abr|kwi", "may|mai|mag|mei|maj", "jun|juin|giu|cze",
    "jul|juil|lug|lip", "aug|aou|ago|sie", "sep|set|wrz", "oct|okt|ott|out|paz", "nov|lis", "dec|dez|dic|gru",
]  # fmt: skip
_TIME = re.compile(r"[T ,]+\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AaPp][Mm])?(?: ?(?:Z|[A-Z]{3,4}|[+-]\d\d:?\d\d))?$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_YEAR_FIRST = re.compile(r"(\d{4})([-/. ]|年|년) ?(\d\d?)(?:\2|月|월) ?(\d\d?)[.日일]?")
_COMPACT = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d)")
_THREE_NUMBERS = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)\.?")
_DAY, _NAME, _YEAR, _GAP = (
    r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?",
    r"(?P<month>[a-z]{3,})",
    r"(?P<year>\d{4}|\d\d)",
    r"(?: de |[-/., ]*)",
)
_NAMED = [
    re.compile(_GAP.join(parts))
    for parts in ((_DAY, _NAME, _YEAR), (_NAME, _DAY + r"\b", _YEAR), (r"(?P<year>\d{4})", _NAME, _DAY))
]
#: The days from 1927 to 2064, as a spreadsheet numbers them.
_SERIALS = (10_000, 60_000)


def _make(year: str, month: str | int, day: str) -> date | None:
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    try:
        return date(century + int(year), int(month), int(day)) if 1700 <= century + int(year) <= 2200 else None
    except ValueError:
        return None


@lru_cache(maxsize=50_000)
def readings(cell: float | str) -> dict[str, date]:
    """The date that this cell is under each order of day, month and year in which it is one."""
    text = f"{cell:.0f}" if isinstance(cell, float) and cell.is_integer() else _TIME.sub("", str(cell))
    found: date | None = None
    if match := _THREE_NUMBERS.fullmatch(text):
        a, _, b, c = match.groups()
        options = {"dmy": _make(c, b, a), "ymd": _make(a, b, c) if len(a + c) == 4 else None}
        options["mdy"] = _make(c, a, b)
        return {order: day for order, day in options.items() if day}
    if match := _YEAR_FIRST.fullmatch(text):
        found = _make(match[1], match[3], match[4])
    elif match := _COMPACT.fullmatch(text):
        found = _make(*match.groups())
    else:
        plain = _WEEKDAY.sub("", unicodedata.normalize("NFD", text.lower()).encode("ascii", "ignore").decode())
        if match := next(filter(None, (pattern.fullmatch(plain) for pattern in _NAMED)), None):
            month = next((n for n, names in enumerate(_MONTHS, 1) if re.match(names, match["month"])), 0)
            found = _make(match["year"], month, match["day"])
    return dict.fromkeys(ORDERS, found) if found else {}


def serial_readings(cell: float | str) -> dict[str, date]:
    """The same for a spreadsheet's day number, or for seconds or milliseconds since 1970."""
    try:
        number = float(cell)
    except ValueError:
        return {}
    if _SERIALS[0] <= number <= _SERIALS[1]:
        return dict.fromkeys(ORDERS, date(1899, 12, 30) + timedelta(int(number)))
    seconds = number / 1000 if number > 1e11 else number
    return dict.fromkeys(ORDERS, date(1970, 1, 1) + timedelta(seconds // 86400)) if 3e8 < seconds < 4e9 else {}


def could_be_date(cell: float | str) -> bool:
    return bool(readings(cell) or (re.fullmatch(r"\d+(\.0)?", str(cell)) and serial_readings(cell)))

"""Checks your answers. The key is encoded only so that you do not read it by accident."""

import base64
import json

import numpy as np


def _accepted(values, answer):
    return (values >= answer["low"]) & (values <= answer["high"])


def _items(value):
    """A flat list, whether the value is one thing, a list, a dict, an array or a Series."""
    if isinstance(value, dict):
        value = list(value.values())
    if hasattr(value, "__array__"):
        return np.ravel(value).tolist()
    if isinstance(value, list | tuple):
        return [item for part in value for item in _items(part)]
    return [value]


def _wrong_choice(items, answer):
    wanted = _items(answer["equals"])
    if isinstance(wanted[0], str):
        items = [str(item).strip() for item in items]
    elif any(item not in (True, False) for item in items):
        return "should be True or False."
    return "" if items == wanted else f"is not right yet. {answer['hint']}"


def _wrong_number(items, answer):
    if any(isinstance(item, bool | str) for item in items):
        return "should be a number, and not text or True or False."
    try:
        values = np.array(items, float)
    except (TypeError, ValueError):
        return f"should be a number, and not a {type(items[0]).__name__}."
    if not np.isfinite(values).all():
        return (
            "is missing or infinite. Look for a gap in the data, or a division by zero."
        )
    right = _accepted(values, answer)
    if right.all():
        return ""
    slips = {
        "seems to be 100 times too large. Is it in percent?": values / 100,
        "seems to be 100 times too small. Should it be in percent?": values * 100,
        "seems to have the wrong sign.": -values,
        "seems to be in the reverse order.": values[::-1],
    }
    # A wide range would accept a slip of almost any number, and mislead.
    narrow = np.subtract(answer["high"], answer["low"]) < 0.5 * np.abs(answer["high"])
    for advice, mended in slips.items():
        if narrow.any() and _accepted(mended, answer).all():
            return advice
    places = ", ".join(str(place + 1) for place in np.flatnonzero(~right))
    where = f" (look at no. {places})" if right.any() else ""
    return f"is not right yet{where}. {answer['hint']}"


def _fault(value, answer):
    """The end of a sentence that says what is wrong, or nothing if all is right."""
    items = _items(value)
    if any(item is ... or item is None for item in items):
        return "has no answer yet. Replace each ... above, and run that cell again."
    count = len(_items(answer["equals" if "equals" in answer else "low"]))
    if len(items) != count:
        return (
            f"should hold {count} value{'s' * (count > 1)}, and it holds {len(items)}."
        )
    return (_wrong_choice if "equals" in answer else _wrong_number)(items, answer)


def faults_of_answers(key, variables):
    absent = "is not defined. Run the cell above, and keep its names."
    return {
        name: _fault(variables[name], answer) if name in variables else absent
        for name, answer in key.items()
    }


def make_checker(encoded_keys, variables):
    keys = json.loads(base64.b64decode(encoded_keys))

    def check_exercise(label):
        """Say which answers are right. It raises nothing, so that "Run all" gets to the end."""
        faults = faults_of_answers(keys[label], variables)
        for name, fault in faults.items():
            print(f"✗ {name} {fault}" if fault else f"✓ {name} is right.")
        if not any(faults.values()):
            print("All correct. Now explain what you found.")

    return check_exercise

"""Tests an exercise's check, inside the run of its chapter and just after its solution."""

import json

import numpy as np
from checker import faults_of_answers


def _slips(value, answer):
    """Answers that a student might give by mistake."""
    if "equals" not in answer:
        numbers = np.asarray(value, float)
        low, high = np.asarray(answer["low"]), np.asarray(answer["high"])
        # Zero is the same in any unit, and so is a range with no upper limit.
        if numbers.any() and np.isfinite(high).all():
            yield "the answer in the wrong unit", 100 * numbers
        if np.any((low > 0) | (high < 0)):
            yield "the answer with the wrong sign", -numbers
        yield "a missing value", numbers * np.nan
    elif not isinstance(value, str):
        yield "the opposite answer", np.logical_not(value)


def run(given, chapter_variables):
    starter, answers, key = json.loads(given)
    variables = dict(chapter_variables)
    exec(starter, variables)
    for name, fault in faults_of_answers(key, variables).items():
        assert "no answer yet" in fault, f"the starter's {name} {fault or 'passes'}"

    for name, answer in answers.items():
        right = eval(answer["solution"], variables)
        (fault,) = faults_of_answers({name: key[name]}, {name: right}).values()
        assert not fault, f"the solution's {name}, {right}, {fault}"

        wrong = dict(_slips(right, key[name]))
        if "mistake" in answer:
            wrong[answer["mistake"]] = eval(answer["mistake"], variables)
        for what, value in wrong.items():
            (fault,) = faults_of_answers({name: key[name]}, {name: value}).values()
            assert fault, f"the check of {name} accepts {what}, {value}"

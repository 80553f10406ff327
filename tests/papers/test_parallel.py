import os
import warnings

import pytest

from tailcast.papers.parallel import on_two_cores


def test_results_keep_their_keys_and_order_and_warnings_reach_the_caller():
    def work(key):
        if key == "b":
            warnings.warn("about b", UserWarning, stacklevel=1)
        return key.upper(), os.getpid()

    with pytest.warns(UserWarning, match="about b"):
        results = on_two_cores(work, iter("cab"))
    assert [(key, value) for key, (value, _) in results.items()] == [("c", "C"), ("a", "A"), ("b", "B")]
    assert os.getpid() not in {process for _, process in results.values()}

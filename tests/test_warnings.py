import threading
import warnings

import pytest

from tellegen._warnings import caught, warning_once


def test_threads_catch_their_own_warnings_and_leave_the_filters_alone():
    entered, first_left, found = threading.Event(), threading.Event(), []

    def outlast():
        with caught() as own:
            entered.set()
            first_left.wait()
            warnings.warn("second", RuntimeWarning, stacklevel=1)
        found.extend(own)

    other = threading.Thread(target=outlast)
    with pytest.warns(UserWarning) as shown:
        filters = list(warnings.filters)
        with caught() as first:
            other.start()
            entered.wait()
            warnings.warn("first", stacklevel=1)
        warnings.warn("for the user", stacklevel=1)
        first_left.set()
        other.join()
        assert warnings.filters == filters
    assert (first, found) == ([(UserWarning, "first")], [(RuntimeWarning, "second")])
    assert [str(each.message) for each in shown] == ["for the user"]


def test_warnings_that_differ_only_in_figures_are_given_once():
    texts = ["cell1 is 2.5 J off.", "cell2 is 2.5 J off.", "cell1 is -1e-05 J off.", "cell1 is 1,200 J off."]
    with pytest.warns(UserWarning) as shown, warning_once():
        for text in texts:
            warnings.warn(text, stacklevel=1)
    assert [str(each.message) for each in shown] == texts[:2]

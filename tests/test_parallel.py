import threading

import pytest

from quorum_review.parallel import in_parallel


def test_nested_calls_share_the_outer_limit_on_threads():
    three, before, counts = threading.Barrier(3, timeout=30), set(threading.enumerate()), []

    def leaf(number):
        three.wait()
        counts.append(sum(thread.name.endswith("(help_out)") for thread in set(threading.enumerate()) - before))
        return number

    assert in_parallel(lambda _: in_parallel(leaf, range(4)), range(3), at_once=3) == [[0, 1, 2, 3]] * 3
    assert max(counts) == 2


def test_an_error_is_raised_and_later_items_are_not_started():
    started = []
    with pytest.raises(ZeroDivisionError):
        in_parallel(lambda number: started.append(number) or 1 / number, [1, 0, 2], at_once=1)
    assert started == [1, 0]

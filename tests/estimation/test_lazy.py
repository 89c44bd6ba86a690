import threading
from concurrent.futures import ThreadPoolExecutor

from crd.estimation.lazy import lazy


def test_one_object_at_work_does_not_block_another():
    both = threading.Barrier(2, timeout=20)

    class Slow:
        @lazy
        def value(self):
            return both.wait()

    first, second = Slow(), Slow()
    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(lambda each: each.value, (first, second)))
    assert sorted(found) == [0, 1]
    assert [first.value, second.value] == found

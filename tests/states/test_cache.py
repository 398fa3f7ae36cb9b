import numpy as np

from fave_core.runtime.cache import CACHE
from fave_core.states.cache import RowCache


def test_each_row_is_worked_out_once_and_comes_back_in_its_place():
    cache = RowCache(np.concatenate)
    rng = np.random.default_rng(1)
    worked_out = []
    for size in rng.integers(0, 60, 50):
        ids = rng.permutation(400)[:size]

        def squares(new, ids=ids):
            worked_out.extend(ids[new])
            return ids[new] ** 2

        assert np.array_equal(cache.rows(ids, squares), ids**2)
    assert len(worked_out) == len(set(worked_out))


def test_rows_with_no_key_go_with_their_owner():
    CACHE.clear()
    cache = RowCache(np.concatenate)
    cache.rows(np.arange(3), lambda new: new)
    assert len(CACHE._entries) == 1
    del cache
    assert not CACHE._entries

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from dashboard.memo import Memo
from dashboard.population import dataset
from dashboard.population.bundled import new_york
from tests.synthetic import town


def test_the_least_recently_used_value_goes_first():
    memo, built = Memo(5, len), []
    for word in ("ab", "cd", "ab", "ef", "ab", "cd", "too long", "too long"):
        memo.get(word, lambda word=word: built.append(word) or word)
    assert built == ["ab", "cd", "ef", "cd", "too long"]


def test_visitors_who_ask_at_once_share_one_value():
    memo, together = Memo(1), threading.Barrier(8)

    def ask(_):
        together.wait()
        return memo.get("key", lambda: np.sort(np.arange(200_000)[::-1]))

    with ThreadPoolExecutor(8) as pool:
        assert len({id(value) for value in list(pool.map(ask, range(8)))}) == 1
    assert new_york().layer() is new_york().layer()


def test_a_layer_that_a_visitor_still_holds_is_not_built_twice(monkeypatch):
    monkeypatch.setattr(dataset, "LAYER_CACHE_BYTES", 1)
    data = town(np.ones((2, 2)), jobs=np.ones((2, 2)))
    held = data.layer("residents")
    data.layer("jobs")
    assert data.layer("residents") is held

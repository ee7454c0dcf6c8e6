import pytest

from dashboard.app.server.tabs import KEPT_S, MOST_BYTES, MOST_CLOSED, RELOAD_S, Tabs


class Browsers:
    """Tabs on a clock of our own. A visit is the list of sessions that it has passed through."""

    def __init__(self):
        self.now, self.connected = 0.0, set()
        self.tabs = Tabs(self.connected.__contains__, lambda: self.now)

    def open(self, browser, session):
        self.now += 0.001
        self.connected.add(session)
        return self.tabs.open(browser, session, lambda before: [*(before or ()), session]).visit

    def close(self, session):
        self.connected.remove(session)
        return self.wait(0.001)

    def wait(self, seconds, bytes_in_use=0):
        self.now += seconds
        return self.tabs.expire(bytes_in_use)


@pytest.fixture
def browsers():
    return Browsers()


def test_a_reload_takes_the_place_of_the_tab_that_closed_and_not_of_a_later_one(browsers):
    browsers.open("a", "first")
    assert browsers.open("a", "second") == ["first", "second"]
    assert browsers.open("b", "stranger") == ["stranger"]
    browsers.close("first")
    assert browsers.open("a", "reloaded") == ["first", "reloaded"]
    assert browsers.wait(0) == ["first"]


def test_tabs_with_no_cookie_share_nothing(browsers):
    browsers.open("", "first")
    assert browsers.open("", "second") == ["second"]


def test_only_closed_tabs_expire_and_the_hour_runs_from_their_closing(browsers):
    for name in "open", "closed", "asleep":
        browsers.open(name, name)
    assert browsers.wait(2 * KEPT_S) + browsers.close("closed") + browsers.close("asleep") == []
    assert browsers.wait(KEPT_S - 1) == []
    browsers.connected.add("asleep")
    assert browsers.wait(2) == ["closed"]
    assert browsers.open("closed", "later") == ["later"]


def test_the_oldest_go_first_when_too_many_are_closed_or_memory_is_short(browsers):
    ended = []
    for number in range(MOST_CLOSED + 2):
        browsers.open(str(number), number)
        ended += browsers.close(number)
    assert ended == [0, 1]
    assert browsers.wait(1, MOST_BYTES + 1) == []
    assert browsers.wait(RELOAD_S, MOST_BYTES - 1) == []
    assert sorted(browsers.wait(0, MOST_BYTES + 1)) == list(range(2, MOST_CLOSED + 1))


def test_forgetting_ends_every_tab_of_one_browser(browsers):
    for browser, session in ("a", "first"), ("a", "second"), ("b", "stranger"):
        browsers.open(browser, session)
    browsers.close("second")
    assert browsers.tabs.forget("a") == ["first", "second"]
    assert browsers.open("a", "new") == ["new"]
    assert browsers.open("b", "again") == ["stranger", "again"]

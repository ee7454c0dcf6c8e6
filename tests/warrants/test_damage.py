"""Good warrants, damaged as scanners damage them, are read right, refused or warned of.

Damage that leaves another well-formed figure, such as 150 for 510, is left out: only the user's check can catch it.
"""

import re
from collections import Counter
from random import Random

import pytest

from estimators import InputError
from tests.warrants.applications import APPLICATIONS, is_right, read

TRIALS = 6
LOOK_ALIKES = {"0": "OoDQ", "1": "lI|i", "2": "Z", "5": "S", "6": "Gb", "8": "B", "9": "g", ".": ",", ",": "."}
LOOK_ALIKES |= {":": ";.", "°": "o0*", "'": "`", "m": ["rn"], "l": "1I", "i": "l", "e": "c", "o": "0", "S": "5"}


def split(text, at, _):
    return f"{text[:at]} {text[at:]}"


def dropped(text, at, _):
    return text[:at] + text[at + 1 :]


def swapped(text, at, _):
    return text[:at] + text[at + 1 : at + 2] + text[at] + text[at + 2 :]


def misread(text, at, random):
    return text[:at] + random.choice(LOOK_ALIKES.get(text[at], text[at])) + text[at + 1 :]


def lost_sign(text, _, random):
    signs = [sign.start() for sign in re.finditer(r"[-–°'\":/]|(?<=\d)\.(?=\d)", text)]
    return dropped(text, random.choice(signs), random)


def reflowed(text, _, random):
    """Into a narrow column, whose lines may end anywhere between words."""
    width = random.randint(18, 60)
    return re.sub(rf"(.{{{width}}}\S*) +", "\\1\n", text)


def is_another_figure(text, damaged):
    """Whether figures changed into others of their kind, as by a lost digit, or a zone into another zone."""

    def form(words):
        words = re.sub(r"\b[ECMP][SD]?T\b", "ZONE", words)
        return re.sub(r"\d+(?:\.\d+)?(?=[ -](?:m|f|y))|\d+", "9", words)

    return damaged != text and form(damaged) == form(text)


GOOD = [name for name, one in APPLICATIONS.items() if not one.keys() & {"refused", "or_refused", "or_warns"}]


def misread_in_silence(name, trials):
    application, random = APPLICATIONS[name], Random(name)
    text, warrant = application["text"], read(application)
    known = Counter(notice.code for notice in warrant.notices)
    # Most of the damage goes where it can do harm.
    used = [word for start, end in warrant.used for word in warrant.passage[start:end].split()]
    targets = [at for word in used for found in re.finditer(re.escape(word), text) for at in range(*found.span())]
    for damage in (split, dropped, swapped, misread, lost_sign, reflowed) * trials:
        at = random.choice(targets) if targets and random.random() < 0.7 else random.randrange(len(text))
        damaged = damage(text, at, random)
        if damaged == text or is_another_figure(text, damaged):
            continue
        try:
            reading = read(application, damaged)
        except InputError:
            continue
        if not is_right(reading, application) and Counter(notice.code for notice in reading.notices) <= known:
            yield damage.__name__, damaged


@pytest.mark.parametrize("name", GOOD)
def test_no_damage_is_misread_in_silence(name):
    assert list(misread_in_silence(name, TRIALS)) == []

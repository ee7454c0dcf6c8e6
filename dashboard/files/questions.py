"""What was guessed, chosen and left out while reading a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from dashboard.notices import Notice
from dashboard.progress import Progress, no_progress
from estimators import InputError

Answers = Mapping[str, str]
"""Answers, each under the name of its command-line flag without the dashes in front."""

_LISTED = 30


@dataclass(frozen=True)
class Question:
    """A question about how to read a file, and the answer that was guessed or given."""

    option: str
    question: str
    choices: tuple[str, ...]
    answer: str


class ChoiceNeeded(InputError):
    """The file can be read in more than one way. Read it again with an answer under `option`."""

    def __init__(self, option: str, question: str, choices: Sequence[str] = ()) -> None:
        self.option, self.question, self.choices = option, question, tuple(choices)
        """With no choices, the answer is typed."""
        more = f" and {len(choices) - _LISTED} more" if len(choices) > _LISTED else ""
        listed = f": {', '.join(choices[:_LISTED])}{more}" if choices else ""
        super().__init__(f"{question} Answer with --{option}{listed}.")


class UnusedAnswer(InputError):
    """An answer to a question that the file does not raise."""

    def __init__(self, option: str) -> None:
        self.option = option
        super().__init__(f"--{option} has no effect on this file, which raises no such question. Leave it out.")


class Reading:
    """One attempt to read a file: the user's answers go in, and what was settled and noticed comes out."""

    def __init__(
        self, options: Answers | None = None, progress: Progress = no_progress, *, as_released: bool = False
    ) -> None:
        self.options = {option: answer for option, answer in (options or {}).items() if answer}
        self.progress = progress
        self.as_released = as_released
        """Guess as release 1 did, without the checks added since, so that its cases keep their figures."""
        self._used: set[str] = set()
        self.needed: dict[str, str] = {}
        """The answers without which the file would be read differently."""
        self.choices: dict[str, Question] = {}
        self.notices: list[Notice] = []

    def given(self, option: str) -> str | None:
        """The user's answer, for a caller that acts on it."""
        self._used.add(option)
        return self.options.get(option)

    def require_all_used(self) -> None:
        for option in sorted(self.options.keys() - self._used):
            raise UnusedAnswer(option)

    def settle(self, option: str, question: str, choices: Sequence[str], guess: str | None) -> str:
        """The user's answer, or else the guess. With neither, ask."""
        given = self.given(option)
        answer = guess if given is None else find(given, choices)
        if answer is None:
            wrong = "" if given is None else f"{given[:60]} is not among the choices. "
            raise ChoiceNeeded(option, wrong + question, choices)
        if answer != guess:
            self.needed[option] = answer
        if len(choices) > 1:
            self.choices[option] = Question(option, question, tuple(choices), answer)
        return answer

    def note(self, code: str, message: str) -> None:
        if Notice(code, message) not in self.notices:
            self.notices.append(Notice(code, message))


def find(wanted: str, names: Sequence[str]) -> str | None:
    """The name as it is listed, given in any letter case."""
    if wanted in names:
        return wanted
    return next((name for name in names if name.casefold() == wanted.strip().casefold()), None)


def counted(number: int, thing: str) -> str:
    """A number of things.

    >>> counted(1, "row"), counted(1200, "row")
    ('1 row', '1,200 rows')
    """
    return f"{number:,} {thing}{'' if number == 1 else 's'}"

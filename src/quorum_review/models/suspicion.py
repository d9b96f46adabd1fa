"""Telling a provider that is down from one that fails on a single request.

Both give the same error, but only the first is worth waiting for until the deadline. So a request that keeps failing is
preceded by a trivial one, the check. If that is answered and the request fails again, the request gets a strike.
"""

from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from quorum_review.models.call import Request
from quorum_review.models.faults import Cause

_SUSPECT_CAUSES: tuple[Cause, ...] = ("server", "connection")
_FAILURES_BEFORE_CHECKING = 4
_STRIKES = 4  # in a row, which a provider that fails at random seldom deals out
_STRIKES_WITH_STAND_IN = 2
_FIRST_PAUSE_SECONDS = 4.0  # after a strike; it doubles with each
_FIRST_PAUSE_SHARE = 1 / 40  # of the deadline, where that is shorter


class _SignOfLife(BaseModel):
    ok: bool


def check_for(suspect: Request[Any]) -> Request[Any]:
    """It shares only the model with the suspect, whose instructions or schema may be what fails."""
    return Request(suspect.role, suspect.seat, suspect.model, "Set `ok` to true.", "Reply now.", _SignOfLife, 1024)


@dataclass
class Suspicion:
    """What the failures of one request on one model say about it."""

    failures: int = 0
    strikes: int = 0
    check_passed: bool = False  # since its last failure

    def calls_for_a_check(self, pauses_in_a_row: int) -> bool:
        """The provider's pauses count too, as many failing requests take turns and so each is seldom tried.

        After that many pauses, an earlier check proves nothing.
        """
        if self.failures and pauses_in_a_row >= _FAILURES_BEFORE_CHECKING:
            return True
        return not self.check_passed and (self.strikes > 0 or self.failures >= _FAILURES_BEFORE_CHECKING)

    def note_failure(self, cause: Cause) -> None:
        if cause in _SUSPECT_CAUSES:
            self.failures += 1
            self.strikes = self.strikes + 1 if self.check_passed else 0
            self.check_passed = False
        else:
            self.clear()

    def clear(self) -> None:
        self.failures, self.strikes, self.check_passed = 0, 0, False

    def is_confirmed(self, has_stand_in: bool) -> bool:
        return self.strikes >= (_STRIKES_WITH_STAND_IN if has_stand_in else _STRIKES)

    def pause_seconds(self, deadline: float) -> float:
        return min(_FIRST_PAUSE_SECONDS, deadline * _FIRST_PAUSE_SHARE) * 2.0 ** (self.strikes - 1)

"""The rules of `decide`: the slate, the challenge round, convergence and the count. No model has a say in them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from quorum_review.panel.schemas import Confidence
from quorum_review.panel.statements import Ground, distinct, tidy, wording

MOST_ROUNDS = 4  # after the blind one
LONGEST_OPTION = 300

RoundKind = Literal["blind", "challenge", "discussion"]
_GLOSS = re.compile(r"(?: \(|: | [-–—] ).*")
_LEVELS: tuple[Confidence, ...] = get_args(Confidence)


@dataclass(frozen=True)
class Stance:
    member: str
    option: str | None = None  # None is an abstention
    confidence: Confidence = "low"
    reasons: tuple[Ground, ...] = ()
    concerns: tuple[str, ...] = ()
    new_option: str | None = None
    share: str = ""  # with the option and the concerns, all that other members see
    model: str | None = None  # None if no model could be asked; the member's earlier stance then stands


@dataclass(frozen=True)
class Round:
    kind: RoundKind
    stances: tuple[Stance, ...]  # one for each seat, the chair's first
    slate: tuple[str, ...]  # as it stood after the round

    @property
    def votes(self) -> dict[str, str]:
        return {stance.member: stance.option for stance in self.stances if stance.option}


@dataclass(frozen=True)
class Count:
    choice: str | None = None
    backers: tuple[Stance, ...] = ()
    dissenters: tuple[Stance, ...] = ()
    abstainers: tuple[Stance, ...] = ()
    tied_with: tuple[str, ...] = ()

    @property
    def seats(self) -> int:
        return len(self.backers) + len(self.dissenters) + len(self.abstainers)


def widened(slate: Sequence[str], *options: str | None) -> tuple[str, ...]:
    return distinct([*slate, *filter(None, options)], LONGEST_OPTION)


def on_slate(slate: Sequence[str], option: str | None) -> str | None:
    """The slate's spelling of an option. A gloss, as in "Postgres (one table)", may be left off or added."""
    wanted = wording(tidy(option or "", LONGEST_OPTION))
    spellings = {wording(known): known for known in slate}
    near = [known for key, known in spellings.items() if _GLOSS.sub("", key) == wanted or key == _GLOSS.sub("", wanted)]
    return spellings.get(wanted) or (near[0] if len(near) == 1 else None)


def is_quiet(rounds: Sequence[Round]) -> bool:
    """Whether most members voted in the last round and it changed no vote, and added no objection and no option."""
    if len(rounds) < 2:
        return False
    last = rounds[-1]
    return len(last.votes) * 2 > len(last.stances) and last.votes == rounds[-2].votes and _adds_nothing(rounds)


def _all_agree(rounds: Sequence[Round]) -> bool:
    """Whether every member chose the same in the last round, and it left no new objection or option to answer."""
    return len(rounds) > 1 and len(count(rounds[-1:]).backers) == len(rounds[-1].stances) and _adds_nothing(rounds)


def _adds_nothing(rounds: Sequence[Round]) -> bool:
    *earlier, last = rounds
    raised = {wording(concern) for past in earlier for stance in past.stances for concern in stance.concerns}
    concerns = {wording(concern) for stance in last.stances for concern in stance.concerns}
    return last.slate == earlier[-1].slate and concerns <= raised


def owes_challenge(rounds: Sequence[Round]) -> bool:
    """Agreement is easy when it is there at once, or when half of those who share it have low confidence."""
    if any(past.kind == "challenge" for past in rounds):
        return False
    last = rounds[-1]
    unanimous = len(set(last.votes.values())) == 1
    if unanimous and last.kind == "blind":
        return True
    return (unanimous or is_quiet(rounds)) and _usual_confidence(count(rounds).backers) == "low"


def has_converged(rounds: Sequence[Round]) -> bool:
    """Never in a challenge, as no member has yet read the cases that the others made in it."""
    return (is_quiet(rounds) or _all_agree(rounds)) and rounds[-1].kind != "challenge" and not owes_challenge(rounds)


def next_round(rounds: Sequence[Round]) -> RoundKind | None:
    if not rounds:
        return "blind"
    if len(rounds) > MOST_ROUNDS or not rounds[-1].votes or has_converged(rounds):
        return None
    return "challenge" if owes_challenge(rounds) else "discussion"


def standing(rounds: Sequence[Round]) -> list[Stance]:
    """Each member's latest word. A round without one vote does not undo those before it."""
    counted = [past for past in rounds if past.votes] or rounds
    seats = zip(*(past.stances for past in reversed(counted)), strict=True)
    return [next((stance for stance in stances if stance.model), stances[0]) for stances in seats]


def count(rounds: Sequence[Round]) -> Count:
    """Most votes win. A tie goes to the more confident side, then to the side of the earliest seat, the chair's."""
    stances = standing(rounds)
    sides = {s.option: [t for t in stances if t.option == s.option] for s in stances if s.option}
    abstainers = tuple(stance for stance in stances if not stance.option)
    if not sides:
        return Count(abstainers=abstainers)
    choice = max(sides, key=lambda o: (len(sides[o]), sum(_LEVELS.index(s.confidence) for s in sides[o])))
    dissenters = tuple(stance for stance in stances if stance.option not in (None, choice))
    tied_with = tuple(option for option in sides if option != choice and len(sides[option]) == len(sides[choice]))
    return Count(choice, tuple(sides[choice]), dissenters, abstainers, tied_with)


def confidence(result: Count, *, provisional: bool) -> Confidence:
    """The backers' own, but low without a majority of the seats, and high only if settled and unopposed."""
    if len(result.backers) * 2 <= result.seats:
        return "low"
    usual = _usual_confidence(result.backers)
    return "medium" if usual == "high" and (provisional or result.dissenters) else usual


def _usual_confidence(stances: Sequence[Stance]) -> Confidence:
    levels = sorted((stance.confidence for stance in stances), key=_LEVELS.index)
    return levels[(len(levels) - 1) // 2]

"""What became of posted findings, and what that says about the rules and the vote."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from quorum_review.findings import PATTERN_FAMILY
from quorum_review.github.comments.conversation import Conversation
from quorum_review.history.records import Record

_ENOUGH = 5  # fixed or dismissed findings; with fewer, no advice is given
_REWORD, _DISABLE, _RAISE_K = 0.5, 0.8, 0.3  # shares dismissed


@dataclass(frozen=True)
class Posted:
    record: Record
    thumbs_up: int = 0
    thumbs_down: int = 0


@dataclass(frozen=True)
class Tally:
    findings: int
    fixed: int
    dismissed: int
    open: int
    thumbs_up: int
    thumbs_down: int

    def dismissed_at_least(self, share: float) -> bool:
        decided = self.fixed + self.dismissed
        return decided >= _ENOUGH and self.dismissed >= share * decided

    @property
    def dismissals(self) -> str:
        return f"{self.dismissed} dismissed against {self.fixed} fixed"


@dataclass(frozen=True)
class Stats:
    pull_requests: int
    total: Tally
    by_rule: dict[str, Tally]
    by_family: dict[str, Tally]  # a finding counts under each family that raised it
    by_agreement: dict[str, Tally]
    by_vote: dict[str, Tally]
    reword: tuple[str, ...]
    disable: tuple[str, ...]
    raise_k: bool
    advice: tuple[str, ...]


def summarise(conversations: Sequence[Conversation]) -> Stats:
    posted = [item for conversation in conversations for item in _posted(conversation)]
    by_rule = _grouped(posted, lambda record: [record.rule])
    by_vote = _grouped(posted, lambda record: [(record.vote or "none").lower()])
    disable = [rule for rule, tally in by_rule.items() if tally.dismissed_at_least(_DISABLE)]
    reword = [rule for rule, tally in by_rule.items() if tally.dismissed_at_least(_REWORD) and rule not in disable]
    # Dismissals of a bad rule say nothing about the vote.
    confirmed = _tally([p for p in posted if p.record.vote == "CONFIRMED" and p.record.rule not in disable])
    return Stats(
        pull_requests=len(conversations),
        total=_tally(posted),
        by_rule=by_rule,
        by_family=_grouped(posted, lambda record: record.families),
        by_agreement=_grouped(posted, lambda record: [_agreement(record)]),
        by_vote=by_vote,
        reword=tuple(reword),
        disable=tuple(disable),
        raise_k=confirmed.dismissed_at_least(_RAISE_K),
        advice=(
            *(f"Disable {rule}: {by_rule[rule].dismissals}." for rule in disable),
            *(f"Reword {rule}: {by_rule[rule].dismissals}." for rule in reword),
            _on_k(confirmed),
        ),
    )


def _posted(conversation: Conversation) -> Iterable[Posted]:
    threads = conversation.thread_of
    for record in conversation.records:
        thread = threads.get(record.id)
        yield Posted(record, thread.thumbs_up, thread.thumbs_down) if thread else Posted(record)


def _agreement(record: Record) -> str:
    return f"{record.agreed} of {record.asked} workers" if record.agreed else PATTERN_FAMILY


def _tally(posted: Sequence[Posted]) -> Tally:
    fates = Counter(item.record.fate for item in posted)
    up, down = sum(item.thumbs_up for item in posted), sum(item.thumbs_down for item in posted)
    return Tally(len(posted), fates["fixed"], fates["dismissed"], fates["open"], up, down)


def _grouped(posted: Sequence[Posted], keys: Callable[[Record], Iterable[str]]) -> dict[str, Tally]:
    groups = defaultdict(list)
    for item in posted:
        for key in keys(item.record):
            groups[key].append(item)
    return {key: _tally(groups[key]) for key in sorted(groups, key=lambda key: (-len(groups[key]), key))}


def _on_k(confirmed: Tally) -> str:
    if confirmed.dismissed_at_least(_RAISE_K):
        return f"Raise vote.k by one: of the findings that the vote confirmed, {confirmed.dismissals}."
    if confirmed.fixed + confirmed.dismissed < _ENOUGH:
        return "Too few findings that the vote confirmed have been fixed or dismissed to say whether k should rise."
    return f"Keep vote.k: of the findings that the vote confirmed, {confirmed.dismissals}."

"""A review on its way through the stages that follow the reducer."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from quorum_review.ensemble.merge.reduce import Readers, Reduction
from quorum_review.findings import Finding
from quorum_review.job import Job
from quorum_review.report import Synthesis
from quorum_review.scope.survey import Scope


@dataclass(frozen=True)
class Memory:
    """What earlier runs on the same change left behind."""

    reviewed: frozenset[str] = frozenset()  # the keys of their `Coverage`
    again: bool = False  # read the covered code as well
    knows: Callable[[Finding], bool] = lambda finding: False  # already posted or dismissed
    still_open: tuple[Finding, ...] = ()  # at their present places, so that the editor can tell a rewording of one
    dismissed: tuple[Finding, ...] = ()
    fixed: tuple[Finding, ...] = ()  # so that the editor can tell advice that would undo one of these fixes
    listed: tuple[Finding, ...] = ()  # not posted, only because their code had been reviewed before
    unmatched: frozenset[str] = frozenset()  # files in which these patterns found nothing, in this very change


@dataclass(frozen=True)
class Draft:
    """Each stage takes a draft and gives one back: the same one, if the stage has nothing to do."""

    job: Job
    scope: Scope
    memory: Memory
    readers: Readers
    was_read: bool  # whether any model read the change in this run
    reduction: Reduction
    notes: tuple[str, ...] = ()
    synthesis: Synthesis | None = None

    @property
    def may_ask(self) -> bool:
        """Whether a stage may call a model. Requests that build on replies still to come would be stale by then."""
        models = self.job.models
        return self.was_read and bool(models.lineup.verifiers) and not models.usage().waiting

    @property
    def new_findings(self) -> list[Finding]:
        return [finding for finding in self.reduction.kept if not self.memory.knows(finding)]

    def keeping(self, findings: tuple[Finding, ...]) -> "Draft":
        return replace(self, reduction=replace(self.reduction, kept=findings))

    def noting(self, *notes: str) -> "Draft":
        return replace(self, notes=(*self.notes, *notes))

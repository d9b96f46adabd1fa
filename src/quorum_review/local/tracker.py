"""One run's use of a branch's memory: which change it shows, what is reviewed already, and what is kept afterwards."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from functools import cache, cached_property

from quorum_review.findings import SEVERITIES, Finding
from quorum_review.history.dismissals import why_dismissed
from quorum_review.history.ids import labelled, with_quote
from quorum_review.history.match import recognise
from quorum_review.history.reconcile import locator_for, reconcile
from quorum_review.history.records import Amendments, Record, amend
from quorum_review.history.relocate import FindingLocator
from quorum_review.history.update import follow, reworded
from quorum_review.job import Job
from quorum_review.local.checkout import Checkout
from quorum_review.local.store import BranchMemory, KeysByPath, Store
from quorum_review.report import Dismissed, Report, noting
from quorum_review.scope.change import Change
from quorum_review.scope.git import WorkingTree
from quorum_review.scope.local import change_since, starting_point
from quorum_review.scope.select.reviewed_keys import coverage
from quorum_review.scope.survey import Scope


@dataclass(frozen=True)
class Target:
    """What the flags ask for. With no `base`, the change starts where the last run's did."""

    tree: WorkingTree
    base: str | None = None
    staged: bool | None = False  # None for what the last run read
    takes_base: bool = True  # whether the command has a --base to advise


def all_keys(*tables: KeysByPath) -> frozenset[str]:
    return frozenset(key for table in tables for keys in table.values() for key in keys)


def keys_by_path(scope: Scope, reviewed: Set[str], finished: Set[str] = frozenset()) -> dict[str, frozenset[str]]:
    """Those of this change's keys that are among `reviewed`, or in a `finished` file."""
    covered = {path: coverage({path: keys}, reviewed, finished) for path, keys in scope.keys.items()}
    return {path: keys.files | keys.edits for path, keys in covered.items() if keys.files or keys.edits}


class Tracker:
    """Findings are followed in the widest change that the branch was reviewed for, so a narrower run fixes none."""

    def __init__(self, target: Target, open_job: Callable[[Change], Job]) -> None:
        self.checkout = checkout = Checkout.at(target.tree.root)
        self.store = Store(checkout)
        self.before = memory = self.store.read()
        self._target = target
        self._staged = memory.staged if target.staged is None else target.staged
        self._base = (target.base and checkout.other_branch(target.base)) or memory.base
        if target.base or not memory.start:
            self._start = starting_point(checkout.root, target.base)
        else:
            self._start = checkout.start_now(memory.start, self._base)
        self.job = open_job(change_since(target.tree, self._start, staged=self._staged))
        self._job_from = cache(self._open_job_from)
        self._locator_from = cache(lambda start, staged: locator_for(self._job_from(start, staged)))
        self._first_start = self._choose_first_start()
        self.locator: FindingLocator = self._locator_from(self._first_start, self._staged)

    def _open_job_from(self, start: str, staged: bool) -> Job:
        if (start, staged) == (self._start, self._staged):
            return self.job
        return replace(self.job, change=change_since(self._target.tree, start, staged=staged))

    def _choose_first_start(self) -> str:
        """It stays behind while the code of a finding would fall out of sight, as after a push to the trunk.

        That goes for a fixed one too, whose code may have come back since, as from a stash.
        """
        checkout, old, start = self.checkout, self.before.first_start, self._start
        if not old or old == start:
            return start
        followed = [r for r in self.before.state.records if r.fate == "open" or (r.fate == "fixed" and r.gone)]
        still_open = [record for record in followed if record.fate == "open"]
        moved = checkout.start_now(old, self._base)
        is_wanted = still_open or self._target.base  # to follow findings, or to tell what is reviewed already
        widest = moved if is_wanted and not checkout.is_ancestor(start, moved) else start

        def lost(since: str) -> int:
            return sum(record.gone for record in follow(followed, self._locator_from(since, self._staged)))

        if widest != old and followed and lost(widest) and checkout.has_tree(old):
            return min(widest, old, key=lost)
        return widest

    @cached_property
    def records(self) -> tuple[Record, ...]:
        """The remembered findings that this run can judge, at their present places."""
        return follow(self.in_sight(self.before.state.records), self.locator)

    def in_sight(self, records: Sequence[Record]) -> list[Record]:
        hidden = self._out_of_sight(records)
        return [record for record in records if record.id not in hidden]

    def _out_of_sight(self, records: Sequence[Record], missed: Set[str] = frozenset()) -> dict[str, Record]:
        """Findings whose code this run does not see, and which are not fixed for that.

        A rebase has yet to bring it back, or another run saw it after this one began, or it is not staged. Or it was
        edited in a commit that this run leaves out, and that no run has read. Or it may have moved to a `missed` file.
        """
        known = {record.id for record in self.before.state.records}
        pairs = zip(records, follow(records, self.locator), strict=True)
        lost = [record for record, now in pairs if now.gone and not record.gone]
        hidden = {record.id: record for record in lost if self.checkout.is_rebasing or record.id not in known}
        if lost and self._first_start != self._start:
            wider = self._job_from(self._first_start, self._staged).scope
            reviewed = all_keys(self.before.reviewed, self.before.self_reviewed)
            unread = set(wider.unreviewed_paths(reviewed)) - self.job.scope.keys.keys()
            hidden |= {r.id: r for r in lost if any(spot.path in unread for spot in r.spots) or self._moved(r, unread)}
        hidden |= {record.id: record for record in lost if self._moved(record, missed)}
        if lost and self._staged:
            unstaged = follow(lost, self._locator_from(self._first_start, False))
            hidden |= {record.id: record for record in unstaged if not record.gone}
        return hidden

    def _moved(self, record: Record, paths: Set[str]) -> bool:
        """Whether its file has left the change, and one of these has the lines that were around it."""
        spots = [spot for spot in record.spots if not self.locator.is_changed(spot.path)]
        return any(self.locator.has_neighbours_of(spot, path) for spot in spots for path in paths)

    def reviewed(self, *tables: KeysByPath) -> frozenset[str]:
        """The keys in these tables, and this change's keys for each file that a wider review has covered as it is."""
        keys, scope = all_keys(*tables), self.job.scope
        if self._first_start == self._start or not scope.unreviewed_paths(keys):
            return keys
        wider = self._job_from(self._first_start, self._staged).scope
        return keys | all_keys(keys_by_path(scope, keys, wider.keys.keys() - set(wider.unreviewed_paths(keys))))

    def merge(
        self, memory: BranchMemory, report: Report, amendments: Amendments, covered: Set[str] = frozenset()
    ) -> tuple[BranchMemory, Report]:
        """The memory with this review in it, and the report on all findings. `covered` are the keys now reviewed."""
        stored = amend(memory.state.records, amendments)
        missed = {file.path for file in report.files if file.missed and not report.patterns_only}
        hidden = self._out_of_sight(stored, missed)
        in_sight = [record for record in stored if record.id not in hidden]
        report = self._with_lowered(report, in_sight)
        merged = reconcile(report, memory.state, in_sight, self.locator, f"{self._start} {len(stored)}")
        restated = self._restated(in_sight, merged.records, merged.report)
        records = [restated.get(r.id, r).updated(owed=False) for r in (*merged.records, *hidden.values())]
        records.sort(key=lambda record: SEVERITIES.index(record.severity))
        state = memory.state.updated(
            records=tuple(records), voted_down=tuple(merged.set_aside), discarded=merged.report.discarded
        )
        report = self._with_findings(merged.report, records, merged.news, memory)
        memory = self._with_coverage(memory, records, covered, by_agent=report.self_review).updated(state=state)
        if report.status != "waiting":
            memory = memory.updated(reported={record.id: record.fate for record in records})
        if not (self.checkout.is_rebasing and memory.start):  # a rebase may yet be called off
            memory = memory.updated(head=self.checkout.head, start=self._start, first_start=self._first_start)
        return memory.updated(base=self._base, staged=self._staged), self.explained(report)

    def _with_lowered(self, report: Report, records: Sequence[Record]) -> Report:
        """An open finding that is raised again below `min_severity` is not fixed for that."""
        lowered = [item.finding for item in report.set_aside if item.kind == "below_min_severity"]
        still_open = follow([record for record in records if record.fate == "open"], self.locator) if lowered else ()
        again = [finding for finding in lowered if not recognise(finding, still_open, self.locator)[1]]
        return replace(report, findings=(*report.findings, *again))

    def _restated(self, before: Sequence[Record], after: Sequence[Record], report: Report) -> dict[str, Record]:
        """Open findings that were raised again on edited code, in the new words: the old may describe a mended case.

        Models raise findings again unasked, so theirs count only if the flagged lines themselves were edited.
        """
        earlier, restated = {record.id: record for record in before}, {}
        for record in after:
            old = earlier.get(record.id)
            if not old or record.fate != "open":
                continue
            is_edited = not {spot.code for spot in record.spots} <= {spot.code for spot in old.spots}
            if is_edited or (report.self_review and record.stood_in != old.stood_in):
                raised = (finding for finding in report.findings if self._restates(finding, record))
                if finding := next(raised, None):
                    restated[record.id] = reworded(record, finding, self.locator)
        return restated

    def _restates(self, finding: Finding, record: Record) -> bool:
        """Whether a reviewer raised it at all of its places. At any other, the old words would still hold."""
        places, spots = (finding.place, *finding.also), [spot for spot in record.spots if not spot.gone]
        is_whole = len(spots) == 1 or all(any(map(spot.place.overlaps, places)) for spot in spots)
        return bool(is_whole and finding.support.agreed and recognise(finding, [record], self.locator)[0])

    def _with_coverage(
        self, memory: BranchMemory, records: Iterable[Record], covered: Set[str], *, by_agent: bool
    ) -> BranchMemory:
        """Keys add up, so going back to reviewed code is free.

        The exception is a file where a finding has moved to an edited line or been reworded: it would not be found on
        the old line, or would not describe it.
        """
        known = {(r.id, r.severity, r.finding.claim, spot.code) for r in memory.state.records for spot in r.spots}
        ids = {record.id for record in memory.state.records}
        earlier = (record for record in records if record.id in ids)
        edited = {s.path for r in earlier for s in r.spots if (r.id, r.severity, r.finding.claim, s.code) not in known}

        def updated(table: KeysByPath, added: Set[str]) -> KeysByPath:
            kept = {path: keys for path, keys in table.items() if path not in edited}
            now = keys_by_path(self.job.scope, all_keys(table) | added)
            return kept | {path: keys | kept.get(path, frozenset()) for path, keys in now.items()}

        return memory.updated(
            reviewed=updated(memory.reviewed, frozenset() if by_agent else covered),
            self_reviewed=updated(memory.self_reviewed, covered if by_agent else frozenset()),
        )

    def _with_findings(
        self, report: Report, records: Sequence[Record], news: Mapping[str, Finding], memory: BranchMemory
    ) -> Report:
        still_open = [record for record in records if record.fate == "open"]
        findings = [
            labelled(news.get(record.id) or self._quoted(record), record, is_new=record.id not in memory.reported)
            for record in still_open
        ]
        fixed = [r for r in records if r.fate == "fixed" and memory.reported.get(r.id) == "open"]
        dismissed = [
            Dismissed(labelled(r.finding, r), memory.reasons.get(r.id) or why_dismissed(r, report.fail_on))
            for r in records
            if r.fate == "dismissed" and any(self.locator.is_changed(spot.path) for spot in r.spots)
        ]
        return replace(
            report,
            findings=tuple(findings),
            fixed=tuple(labelled(r.finding, r) for r in fixed),
            dismissed=tuple(dismissed),
        )

    def _quoted(self, record: Record) -> Finding:
        finding = with_quote(record, self.locator)
        return finding if finding.place.quote else with_quote(record, self._locator_from(self._first_start, False))

    def explained(self, report: Report) -> Report:
        """The report, with notes on whatever the memory did that the flags do not show."""
        notes = []
        if self.store.problem:
            notes.append(f"{self.store.problem} The whole change counts as unreviewed, and dismissals are forgotten.")
        if not self._target.base and self.checkout.head not in ("", self._start):
            advice = " --base sets the start." if self._target.takes_base else ""
            notes.append(f"This covers the work since {self._start[:7]}, as earlier runs did.{advice}")
        if self._target.takes_base and not self._target.base and not self.job.change.files:
            notes.append(self.checkout.empty_change_advice(staged=self._staged))
        return noting(report, *notes)

"""What must hold after each run of a random history. It shares no code with the product."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from support.history import RULES
from support.history_clicks import OTHERS, Clicks


@dataclass
class Job:
    """One job of the workflow, and the truth about what it has been told and has read."""

    name: str
    clicks: Clicks
    refused: set = field(default_factory=set)  # bugs whose comment GitHub would not take
    unedited: set = field(default_factory=set)  # bugs that a run may have met without its investigator or editor
    failed_on: set = field(default_factory=set)  # commits
    readers: dict = field(default_factory=lambda: defaultdict(set))

    @property
    def context(self):
        return f"quorum-review/{self.name}" if self.name else "quorum-review"

    def own(self, comments):
        return [comment for comment in comments if f"<!-- {self.context}:1 " in comment.body]


class Checks:
    def __init__(self, history, hub, names):
        self.history, self.hub, self.pull = history, hub, hub.pull
        self.jobs, self.bug_of = [Job(name, Clicks(history)) for name in names], {}
        self.job = self.jobs[0]  # the one that is running
        self.status_may_fail, self.read_by_the_release = False, set()
        self.ever_resolved = set()  # threads

    @property
    def threads(self):
        return self.job.own(self.pull.threads)

    def latest_threads(self):
        return {self.bug_of[thread]: thread for thread in self.threads}

    def marked_fixed(self, thread):
        return "**Fixed**" in thread.body

    def standing_bugs(self):
        """Those that are there, have a thread that says so, and that nobody who may has dismissed on this code."""
        posted = {bug for bug, thread in self.latest_threads().items() if not self.marked_fixed(thread)}
        return (posted & self.history.present_bugs()) - self.job.clicks.possible

    def line_of(self, thread):
        return self.text_at(thread.commit, thread.path, thread.line)

    def text_at(self, commit, path, line):
        return self.hub.git.find(f"{commit}:{path}").data.decode().split("\n")[line - 1]

    def bug_at(self, commit, path, line):
        text = self.text_at(commit, path, line)
        return next((bug for bug in self.history.bugs if text in bug.versions), None)

    def check_comments(self):
        assert not self.hub.rejected
        assert not self.hub.unserved
        assert len(self.job.own(self.pull.own_comments)) <= 1, "a second summary"
        for index, thread in enumerate(self.threads):
            if thread not in self.bug_of:
                bug = self.bug_of[thread] = self.bug_at(thread.commit, thread.path, thread.line)
                assert bug, f"a comment on a line with no bug: {thread}"
                print("  comment on", bug.line.strip())
                assert not bug.words or any(word in thread.body for word in bug.words), f"another bug's words: {thread}"
                assert bug not in self.job.clicks.certain, f"dismissed, and raised again: {bug}"
                assert bug.kind != "minor" or bug in self.job.unedited, f"a comment on what is minor: {bug}"
                # Only a bug that outlives a resolved thread gets a second one, or one that was rewritten past knowing.
                earlier = [other for other in self.threads[:index] if self.bug_of[other] == bug]
                unresolved = [other for other in earlier if not other.resolved_by and other not in self.ever_resolved]
                assert all(self.line_of(other) != self.line_of(thread) for other in unresolved), f"repeated: {bug}"
        assert len(self.bug_of) == len(self.pull.threads), "a comment under another job's name"

    def check_status(self, run, awaits_review):
        state = self.pull.status(self.job.context)["state"]
        if self.status_may_fail and run.code == 3:
            return  # GitHub did not take the status, and the job fails for that
        assert state != "pending", "left pending"
        failing = [finding for finding in run.report["findings"] if finding["severity"] != "low"]
        if failing or any(bug.words and bug.kind != "minor" for bug in self.standing_bugs()):
            assert state != "success", "success, though a finding at or above fail_on is open"
        if run.code != 3:
            assert state == ("failure" if failing else "error" if awaits_review else "success")
            assert run.code == (1 if failing else 0)

    def check_report(self, run, dismissed, may_be_unjudged):
        findings, open_bugs = run.report["findings"], self.history.present_bugs() - dismissed
        assert len(findings) == int(run.outputs["findings"])
        if run.outputs["status"] == "skipped":
            return
        # In a file that workers missed, a finding whose code was edited stays open where it last was.
        partial = run.outputs["status"] == "partial"
        missed = {file["path"] for file in run.report["files"] if partial and not file["reviewed"]}
        open_bugs = {bug for bug in open_bugs if self.history.path_of(bug.line) not in missed}
        reported = []
        for finding in findings:
            bugs, guarded = self.bugs_in(finding, missed), self.history.guarded_bugs()
            # A guarded place stays listed while the finding has another, or while verifiers cannot be asked.
            assert may_be_unjudged or not bugs or set(bugs) - guarded, f"mended elsewhere, yet open: {finding}"
            reported += [bug for bug in bugs if bug not in guarded]
        # A thread that someone without write access resolved still stands for its bug.
        in_open_threads = {
            bug
            for thread in self.threads
            for bug in [self.bug_of[thread]]
            if not thread.resolved_by or (thread.resolved_by in OTHERS and not self.marked_fixed(thread))
        }
        assert len(reported) == len(set(reported)), f"counted twice: {findings}"
        assert set(reported) <= open_bugs, f"fixed, dismissed or misplaced, yet open: {findings}"
        open_bugs -= self.job.clicks.possible - set(reported)
        assert open_bugs & in_open_threads <= set(reported), "a finding with a thread was lost"
        if run.outputs["status"] == "complete":
            self.check_complete(run, open_bugs, set(reported), in_open_threads)

    def bugs_in(self, finding, missed=()):
        places = [place for place in (finding, *finding.get("also", ())) if place["path"] not in missed]
        return [self.bug_at(self.pull.commit, place["path"], place["line"]) for place in places]

    def check_complete(self, run, open_bugs, reported, in_open_threads):
        job, minor = self.job, [item for item in run.report["set_aside"] if item["kind"] == "minor"]
        unread = {(line, rule) for line in self.history.lines() for rule in RULES if len(job.readers[line, rule]) < 2}
        assert not unread - self.read_by_the_release, "complete, though not read by both families"
        listed = [bug for item in minor for bug in self.bugs_in(item)]
        assert len(listed) == len(set(listed) - reported), f"listed twice: {minor}"
        assert all(bug in open_bugs and bug.kind == "minor" for bug in listed), f"not minor, or gone: {minor}"
        unseen = {bug for bug in job.unedited - reported if bug.kind == "deep"}
        assert reported == open_bugs - set(listed) - unseen, "a finding was lost"
        for bug in reported - job.refused - job.clicks.possible - {bug for bug in job.unedited if bug.kind != "plain"}:
            assert self.history.with_twins(bug) & in_open_threads, f"a finding has no open thread: {bug}"
        summary = re.sub(r"<!--.*-->", "", job.own(self.pull.own_comments)[0].body)
        assert all(item["title"] in summary for item in (*run.report["findings"], *minor)), "not in the summary"

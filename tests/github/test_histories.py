"""Random lives of a pull request, judged by a record that shares no code with the product.

QUORUM_REVIEW_HISTORIES sets how many. Each test's id is its seed, and a failure prints the steps that led to it.
"""

import math
import os
import random
import re
from collections import defaultdict

import pytest

from support.action_driver import run_action
from support.github_pull import ACTIONS_BOT
from support.github_server import GitHubServer
from support.history import RULES, History
from support.loopback import HANG_UP, Response
from support.model_server import ModelServer, Says, error

STEPS = 10
FAMILIES = ("anthropic", "openai")
EDITS = ("add_code", "add_twin", "edit", "rename", "remove", "revert", *("add_bug", "fix", "move") * 2)
AT_ONCE = {"retry-after-ms": "1"}
MODEL_FAULTS = {
    "bad key": error(401, code="authentication_error"),
    "overloaded": error(529, code="overloaded_error", headers=AT_ONCE),
    "rate limit": error(429, code="rate_limit_error", headers=AT_ONCE),
    "prose": "All of this looks fine to me.",
    "cut off": Says('{"findings": []}', "cut off"),
}
GITHUB_FAULTS = {
    "502": Response(502, {"message": "Server Error"}),
    "hang-up": HANG_UP,
    "rate limit": Response(403, {"message": "You have exceeded a secondary rate limit"}, {"Retry-After": "1"}),
}
REQUESTS = (
    *["POST /pulls/1/reviews"] * 3,
    "(POST|PATCH) /issues/.*",
    "(POST|PATCH) /issues/.*",
    "PATCH /pulls/comments/.*",
    "POST /graphql mutation",
    "POST /graphql query",
    "GET .*",
)


class Life:
    def __init__(self, rng, history, hub, models):
        self.rng, self.history, self.hub, self.pull, self.models = rng, history, hub, hub.pull, models
        self.readers = defaultdict(set)  # a line of code and a rule, to the families that gave a usable reply on them
        self.refused, self.bug_of = set(), {}
        self.model_fault, self.runs = None, 0
        self.under_review = {}  # each line's path when the run began, which a push during the run does not change
        models.script = self.answer

    def answer(self, call):
        """Workers see every bug that they are shown, but word it and file it differently each time."""
        if self.model_fault and (fault := self.model_fault(call)):
            return fault
        if call.role != "worker":
            return {"verdict": "PLAUSIBLE"} if call.role == "verifier" else None
        rules = [rule for rule in RULES if rule in call.prompt]
        shown = [line for line in self.under_review if line in call.prompt]
        for line in shown:
            for rule in rules:
                self.readers.setdefault((line, rule), set()).add(call.provider)  # atomic, as calls come in parallel
        bugs = [bug for bug in self.history.bugs if bug.words and bug.line in shown and rules]
        return {"findings": [self.describe(bug, rules, call) for bug in bugs]}

    def describe(self, bug, rules, call):
        whim = random.Random(f"{self.runs} {bug.line} {rules} {call.provider}")
        words, rule = whim.sample(bug.words, 8), whim.choice(rules)
        place = {"path": self.under_review[bug.line], "line": whim.randint(1, 60), "evidence": bug.line.strip()}
        claim = {"title": " ".join(words[:4]), "explanation": " ".join(words[4:]), "severity": "medium"}
        return {"group": rule.partition("/")[0], "rule": rule, **place, **claim}

    def step(self):
        steps = {self.push: 9, self.take_base: 3, self.ask: 2, self.dismiss: 2, self.delete_summary: 1}
        (step,) = self.rng.choices(list(steps), list(steps.values()))
        event = step()
        if event and self.rng.random() < 0.9:  # else its run was cancelled
            self.run(event, self.rng.choice([None, None, None, self.upset_github, self.upset_models, self.interfere]))

    def push(self):
        edits, force = self.rng.sample(EDITS, self.rng.randint(1, 2)), self.rng.random() < 0.3
        print("force-push" if force else "push", *edits)
        for edit in edits:
            getattr(self.history, edit)()
        self.history.push(force=force)
        return self.pull.event("synchronize")

    def take_base(self):
        print(way := self.rng.choice(["rebase", "merge"]))
        getattr(self.history, way)()
        return self.pull.event("synchronize")

    def ask(self):
        print(command := self.rng.choice(["/review", "/review", "/review low"]))
        return self.pull.say(command)

    def dismiss(self):
        present = {bug for bug in self.history.present_bugs() if self.history.with_twins(bug) == {bug}}
        if threads := [t for t in self.pull.threads if self.bug_of[t] in present and not self.marked_fixed(t)]:
            thread, how = self.rng.choice(threads), self.rng.choice(["resolve", "thumbs-down"])
            print(how, self.bug_of[thread].line.strip())
            thread.resolve() if how == "resolve" else thread.react("-1")
            self.history.dismissed.add(self.bug_of[thread])

    def marked_fixed(self, thread):
        return thread.resolved_by == self.hub.viewer or "**Fixed**" in thread.body

    def delete_summary(self):
        print("delete the summary")
        self.pull.comments[:] = [comment for comment in self.pull.comments if comment.author != self.hub.viewer]

    def upset_github(self):
        request, fault = self.rng.choice(REQUESTS), self.rng.choice(list(GITHUB_FAULTS))
        after, times = fault != "rate limit" and self.rng.random() < 0.5, self.rng.choice([1, 2, math.inf])
        print(f"  GitHub: {fault} {'after' if after else 'before'} {request}, {times} times")
        self.hub.on(request, lambda _: GITHUB_FAULTS[fault], after=after, times=times)

    def upset_models(self):
        fault, families = self.rng.choice(list(MODEL_FAULTS)), self.rng.sample(FAMILIES, self.rng.randint(1, 2))
        rule = self.rng.choice(["", *RULES])
        print(f"  models: {fault} from {families}", rule and f"when they hold {rule}")
        self.model_fault = lambda call: call.provider in families and rule in call.prompt and MODEL_FAULTS[fault]

    def interfere(self):
        """GitHub refuses one anchor, or someone pushes while the review is being posted."""

        victims = []

        def refuse(request):
            bugs = [self.bug_at(request.json["commit_id"], c["path"], c["line"]) for c in request.json["comments"]]
            victims.extend(bugs)
            self.refused |= self.history.with_twins(victims[0])
            return Response(422, {"message": "Line could not be resolved"}) if victims[0] in bugs else None

        if self.rng.random() < 0.5:
            print("  GitHub refuses an anchor")
            self.hub.on("POST /pulls/1/reviews", refuse, times=math.inf)
        else:
            print("  during the review:")
            self.hub.on(self.rng.choice(["GET /pulls/1/comments", "POST /pulls/1/reviews"]), lambda _: self.push())

    def run(self, event, trouble=None):
        if trouble:
            trouble()
        self.runs += 1
        commit = self.pull.commit
        self.under_review = {line: self.history.path_of(line) for line in self.history.lines()}
        run = run_action(self.hub, event, self.models.environ, fail_on="low")
        print(f"  run: exit {run.code}, {run.outputs['status']}, {run.outputs['findings']} open")
        self.hub.clear_hooks()
        self.model_fault = None
        self.check_comments()
        assert trouble or run.outputs["status"] == "complete", run.log
        assert (run.code == 3) == (run.outputs["status"] == "failed"), run.log
        if self.pull.commit == commit and run.code != 3:
            self.check_report(run)

    def changed_lines(self):
        patches = [entry.get("patch", "") for entry in self.pull.files()]
        return sorted(line for patch in patches for line in patch.split("\n") if line.startswith(("+", "-")))

    def bug_at(self, commit, path, line):
        text = self.hub.git.find(f"{commit}:{path}").data.decode().split("\n")[line - 1]
        return next((bug for bug in self.history.bugs if bug.line == text), None)

    def check_comments(self):
        assert not self.hub.rejected
        assert not self.hub.unserved
        assert len(self.pull.own_comments) <= 1, "a second summary"
        for index, thread in enumerate(self.pull.threads):
            if thread not in self.bug_of:
                bug = self.bug_of[thread] = self.bug_at(thread.commit, thread.path, thread.line)
                assert bug, f"a comment on a line with no bug: {thread}"
                print("  comment on", bug.line.strip())
                assert not bug.words or any(word in thread.body for word in bug.words), f"another bug's words: {thread}"
                assert bug not in self.history.dismissed, f"dismissed, and raised again: {bug}"
                # Only a bug that comes back after the bot has resolved its thread gets a second one.
                earlier = [other for other in self.pull.threads[:index] if self.bug_of[other] == bug]
                assert all(other.resolved_by == self.hub.viewer for other in earlier), f"a repeated comment: {bug}"

    def check_report(self, run):
        findings, open_bugs = run.report["findings"], self.history.present_bugs() - self.history.dismissed
        # In a file that workers missed, a finding whose code was edited stays open where it last was.
        partial = run.outputs["status"] == "partial"
        missed = {file["path"] for file in run.report["files"] if partial and not file["reviewed"]}
        places = [place for finding in findings for place in (finding, *finding["also"])]
        places = [place for place in places if place["path"] not in missed]
        open_bugs = {bug for bug in open_bugs if self.history.path_of(bug.line) not in missed}
        reported = [self.bug_at(self.pull.commit, place["path"], place["line"]) for place in places]
        in_open_threads = {self.bug_of[thread] for thread in self.pull.threads if not thread.resolved_by}
        assert len(findings) == int(run.outputs["findings"])
        assert len(reported) == len(set(reported)), f"counted twice: {findings}"
        assert set(reported) <= open_bugs, f"fixed, dismissed or misplaced, yet open: {findings}"
        assert open_bugs & in_open_threads <= set(reported), "a finding with a thread was lost"
        assert run.code == (1 if findings else 0)
        if run.outputs["status"] == "complete":
            unread = {
                (line, rule) for line in self.history.lines() for rule in RULES if len(self.readers[line, rule]) < 2
            }
            assert not unread, "complete, though not read by both families"
            assert set(reported) == open_bugs, "a finding was lost"
            for bug in open_bugs - self.refused:
                assert self.history.with_twins(bug) & in_open_threads, f"a finding has no open thread: {bug}"
            summary = re.sub(r"<!--.*-->", "", self.pull.own_comments[0].body)
            assert all(finding["title"] in summary for finding in findings), "a finding is not in the summary"


@pytest.mark.parametrize("seed", range(int(os.environ.get("QUORUM_REVIEW_HISTORIES", "3"))))
def test_history(seed, tmp_path):
    rng = random.Random(seed)
    history = History(tmp_path / "repo", rng)
    viewer = rng.choice([ACTIONS_BOT, "review-app[bot]", "a-personal-token"])
    with GitHubServer(history.repo, viewer=viewer) as hub, ModelServer() as models:
        hub.may_resolve = rng.random() < 0.5
        print(f"as {viewer}, who may{'' if hub.may_resolve else ' not'} resolve threads")
        life = Life(rng, history, hub, models)
        life.run(hub.pull.event("opened"), rng.choice([None, life.upset_github, life.upset_models]))
        for _ in range(STEPS):
            life.step()
        life.run(hub.pull.event("synchronize"))

        calls, changed = len(models.calls), life.changed_lines()
        life.run(life.take_base())
        # Where git took a renamed file for a new one, the base's lines join its diff, or git now sees the rename.
        assert len(models.calls) == calls or life.changed_lines() != changed, "reviewed code was paid for again"

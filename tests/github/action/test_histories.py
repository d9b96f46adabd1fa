"""Random lives of a pull request, judged by a record that shares no code with the product.

QUORUM_REVIEW_HISTORIES sets how many. Each test's id is its seed, and a failure prints the steps that led to it.
"""

import copy
import json
import math
import os
import random
from pathlib import Path

import pytest

from support.action_driver import run_action
from support.github_pull import ACTIONS_BOT
from support.github_server import GitHubServer
from support.history import RULES, SKIP_LABEL, History
from support.history_checks import Checks
from support.history_clicks import OTHERS, WRITERS
from support.history_models import Cast
from support.loopback import HANG_UP, Response
from support.model_server import ModelServer, Says, error

STEPS = 10
FROM_THE_SECOND_RELEASE = 6  # a seed
FAMILIES = ("anthropic", "openai")
EDITS = (
    "add_code",
    "add_twin",
    "edit",
    "rename",
    "remove",
    "revert",
    "unguard",
    *("add_bug", "fix", "wrong_fix", "guard", "move", "edit_new_file") * 2,
)
ROLES = ("worker", "investigator", "editor", "verifier")
RELEASES = [
    json.loads((Path(__file__).parents[2] / f"samples/release-{number}/histories.json").read_text(encoding="utf-8"))
    for number in (1, 2)
]
AT_ONCE = {"retry-after-ms": "1"}
MODEL_FAULTS = {
    "bad key": error(401, code="authentication_error"),
    "overloaded": error(529, code="overloaded_error", headers=AT_ONCE),
    "rate limit": error(429, code="rate_limit_error", headers=AT_ONCE),
    "prose": "All of this looks fine to me.",
    "cut off": Says('{"findings": []}', "cut off"),
    "refusal": Says("", "refused"),
    "nonsense": {"needs": ["no/such/file.py"], "groups": [{"members": [0, 99], "act": 0}, {"members": [1], "act": -5}]},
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
    "POST /statuses/.*",
    "GET .*",
    "GET .*/(permission|reactions)",
    "POST /pulls/1/comments/.*",
)


class Life(Checks):
    def __init__(self, rng, history, hub, models, names):
        super().__init__(history, hub, names)
        self.rng, self.models = rng, models
        self.before_the_fix = None  # the code, as it was before the last claim of a fix
        self.by_a_release = set()  # threads
        models.script = self.cast = Cast(history)

    def start_from(self, sample):
        self.pull.add("comments", self.hub.viewer, sample["summary"])
        for thread in sample["threads"]:
            self.pull.add("inline", self.hub.viewer, **copy.deepcopy(thread))
        self.read_by_the_release = {(line, rule) for line in self.history.lines() for rule in RULES}
        self.check_comments()
        self.by_a_release = set(self.threads)
        self.job.clicks.ran(self.history.bug_lines(), self.history.bug_functions(), undisturbed=True)
        for thread in (thread for thread in self.threads if thread.resolved_by):
            self.note_click(thread, "resolve", thread.resolved_by)

    def step(self):
        steps = {self.push: 9, self.take_base: 3, self.ask: 3, self.click: 3, self.delete_summary: 1}
        steps |= {
            self.relabel: 2,
            self.retitle: 1,
            self.move_base: 1,
            self.claim_a_fix: 6,
            self.undo_a_fix: 3,
            self.unresolve: 1,
        }
        (step,) = self.rng.choices(list(steps), list(steps.values()))
        event = step()
        for job in self.rng.sample(self.jobs, len(self.jobs)) if event else ():
            if self.rng.random() < 0.9:  # else its run was cancelled
                troubles = [None, None, None, self.upset_github, self.upset_models, self.interfere]
                self.run(job, event, self.rng.choice(troubles))

    def push(self):
        edits, force = self.rng.sample(EDITS, self.rng.randint(1, 2)), self.rng.random() < 0.3
        print("force-push" if force else "push", *edits)
        for edit in edits:
            getattr(self.history, edit)()
        return self.pushed(force=force)

    def pushed(self, *, force=False):
        self.history.push(force=force)
        for job in self.jobs:
            job.clicks.pushed()
        return self.pull.event("synchronize")

    def take_base(self):
        print(way := self.rng.choice(["rebase", "merge"]))
        getattr(self.history, way)()
        return self.pull.event("synchronize")

    def ask(self):
        print(
            command := self.rng.choice(["/review", "/review", "/review fixed", "/review low", *["/review status"] * 2])
        )
        return self.pull.say(command)

    def relabel(self):
        label = self.pull.labels[0] if self.pull.labels else self.rng.choice([SKIP_LABEL, "urgent"])
        print(action := "unlabeled" if self.pull.labels else "labeled", label)
        self.pull.labels = [] if self.pull.labels else [label]
        return self.pull.event(action)

    def retitle(self):
        print("edit the title")
        self.pull.title += " again"
        return self.pull.event("edited")

    def move_base(self):
        print("the base moves on")
        self.history.advance_base()
        return self.pull.event(self.rng.choice(["review_requested", "reopened"]))

    def click(self):
        """Anyone resolves or thumbs down any thread, whatever has become of its code. Returns no event."""
        self.job = self.rng.choice(self.jobs)
        if threads := self.clickable_threads():
            self.click_on(self.rng.choice(threads))

    def claim_a_fix(self):
        """A push that mends a bug or fails to, and a click before any run has read it."""
        self.job, present = self.rng.choice(self.jobs), self.history.present_bugs()
        if not (threads := [thread for thread in self.clickable_threads() if self.bug_of[thread] in present]):
            return None
        thread, edit = self.rng.choice(threads), self.rng.choice(["fix", "guard", *["wrong_fix", "wrong_guard"] * 2])
        print("push", edit)
        self.before_the_fix = self.history.snapshot()
        getattr(self.history, edit)([self.bug_of[thread]])
        event = self.pushed()
        self.click_on(thread)
        return event

    def undo_a_fix(self):
        if not self.before_the_fix:
            return self.claim_a_fix()
        print("undo the fix")
        self.history.restore(self.before_the_fix)
        self.before_the_fix = None
        return self.pushed()

    def clickable_threads(self):
        alone = {bug for bug in self.history.bugs if self.history.with_twins(bug) == {bug}}
        return [thread for thread in self.threads if self.bug_of[thread] in alone and not thread.resolved_by]

    def click_on(self, thread):
        how, login = self.rng.choice(["resolve", "resolve", "thumbs-down"]), self.rng.choice([*WRITERS, *OTHERS])
        print(login, how, self.job.name, thread.id, self.bug_of[thread].line.strip())
        if how == "resolve":
            thread.resolve(login)
        elif (login, "-1") not in thread.reactions:
            thread.react("-1", login)
        else:
            return
        self.note_click(thread, how, login)

    def note_click(self, thread, how, login):
        self.history.clicked.add(self.bug_of[thread])
        says_fixed, by_a_release = self.marked_fixed(thread), thread in self.by_a_release
        self.job.clicks.add(thread, how, login, self.bug_of[thread], says_fixed=says_fixed, by_a_release=by_a_release)
        self.ever_resolved |= {thread} if how == "resolve" else set()

    def unresolve(self):
        self.job = self.rng.choice(self.jobs)
        if threads := [thread for thread in self.latest_threads().values() if thread.resolved_by]:
            thread = self.rng.choice(threads)
            print("unresolve", self.job.name, thread.id)
            self.ever_resolved.add(thread)
            thread.resolved_by = None
            self.job.clicks.unresolve(thread)

    def delete_summary(self):
        print("delete the summary")
        self.pull.comments[:] = [comment for comment in self.pull.comments if comment.author != self.hub.viewer]

    def upset_github(self):
        request, fault = self.rng.choice(REQUESTS), self.rng.choice(list(GITHUB_FAULTS))
        after, times = fault != "rate limit" and self.rng.random() < 0.5, self.rng.choice([1, 2, math.inf])
        print(f"  GitHub: {fault} {'after' if after else 'before'} {request}, {times} times")
        self.hub.on(request, lambda _: GITHUB_FAULTS[fault], after=after, times=times)
        self.status_may_fail = "statuses" in request

    def upset_models(self):
        fault, families = self.rng.choice(list(MODEL_FAULTS)), self.rng.sample(FAMILIES, self.rng.randint(1, 2))
        roles = self.rng.choice([ROLES, ROLES, *([role] for role in ROLES[1:])])
        rule = self.rng.choice(["", *RULES]) if roles == ROLES else ""
        roles = ROLES[1:3] if fault == "nonsense" else roles  # from the others it would be a usable reply
        print(f"  models: {fault} from {families} as {roles}", rule and f"when they hold {rule}")

        def reply(call):
            return call.provider in families and call.role in roles and rule in call.prompt and MODEL_FAULTS[fault]

        self.cast.fault = reply

    def interfere(self):
        """GitHub refuses one anchor, or someone pushes while the review is being posted."""

        victims = []

        def refuse(request):
            bugs = [self.bug_at(request.json["commit_id"], c["path"], c["line"]) for c in request.json["comments"]]
            victims.extend(bugs)
            self.job.refused |= self.history.with_twins(victims[0])
            return Response(422, {"message": "Line could not be resolved"}) if victims[0] in bugs else None

        if self.rng.random() < 0.5:
            print("  GitHub refuses an anchor")
            self.hub.on("POST /pulls/1/reviews", refuse, times=math.inf)
        else:
            print("  during the review:")
            self.hub.on(self.rng.choice(["GET /pulls/1/comments", "POST /pulls/1/reviews"]), lambda _: self.push())

    def run(self, job, event, trouble=None):
        self.job, self.status_may_fail = job, False
        if trouble:
            trouble()
        command = event.payload.get("comment", {}).get("body")
        commit, calls, lines = self.pull.commit, len(self.models.calls), self.history.bug_lines()
        functions = self.history.bug_functions()
        waits = SKIP_LABEL in self.pull.labels and not command
        is_edited = not self.cast.fault and command != "/review low"
        job.unedited |= set() if is_edited else self.history.present_bugs()
        self.cast.begin_run(job.readers, self.may_be_reworded() if is_edited and not trouble else set())

        before = self.pull.status(job.context)["state"]
        run = run_action(self.hub, event, self.models.environ, fail_on="medium", name=job.name)
        status, state = run.outputs["status"], self.pull.status(job.context)["state"]
        print(f"  run {job.name}: exit {run.code}, {status}, {run.outputs['findings']} open, {state}")
        votes_may_fail, self.cast.fault = bool(self.cast.fault), None
        self.hub.clear_hooks()
        self.check_comments()
        if waits:
            job.clicks.counted(functions)
        else:
            job.clicks.ran(lines, functions, undisturbed=not trouble and status == "complete")
        if waits or command == "/review status":
            assert len(self.models.calls) == calls, "a model was called"
            assert trouble or not waits or status == "skipped" or commit in job.failed_on, run.log
        else:
            assert trouble or status == "complete", run.log
        assert (run.code == 3) == (status == "failed"), run.log
        was_red = before in ("error", "pending")
        if state in ("error", "pending") or status == "failed":
            job.failed_on.add(commit)
        if self.pull.commit == commit:
            assert not (waits and was_red and state == "success"), "a label passed a failed review"
            self.check_status(
                run, awaits_review=status == "skipped" and (was_red or SKIP_LABEL not in self.pull.labels)
            )
        if self.pull.commit == commit and run.code != 3:
            dismissed = set() if trouble == self.upset_github else job.clicks.certain  # it may not say who can write
            self.check_report(run, dismissed, votes_may_fail or waits or command == "/review status")

    def may_be_reworded(self):
        alone = [bug for bug in self.history.bugs if bug.kind == "plain" and self.history.with_twins(bug) == {bug}]
        standing = {bug for bug in self.standing_bugs() if len(bug.versions) == 1}
        return {bug for bug in alone if bug in standing and self.rng.random() < 0.3}

    def changed_lines(self):
        patches = [entry.get("patch", "") for entry in self.pull.files()]
        return sorted(line for patch in patches for line in patch.split("\n") if line.startswith(("+", "-")))


@pytest.mark.parametrize(
    "seed", sorted({*range(int(os.environ.get("QUORUM_REVIEW_HISTORIES", "3"))), FROM_THE_SECOND_RELEASE})
)
def test_history(seed, tmp_path):
    """Of every five, one starts from comments that a release wrote, and one has two named jobs."""
    rng = random.Random(seed)
    sample = rng.choice(RELEASES[seed // 5 % 2]) if seed % 5 == 1 else None
    history = History(tmp_path / "repo", rng, sample)
    viewer = rng.choice([ACTIONS_BOT, "review-app[bot]", "a-personal-token"])
    with GitHubServer(history.repo, viewer=viewer) as hub, ModelServer() as models:
        hub.roles["owner"] = "admin"
        hub.may_resolve = rng.random() < 0.5
        print(f"as {viewer}, who may{'' if hub.may_resolve else ' not'} resolve threads")
        life = Life(
            rng, history, hub, models, ["", "second"] if seed % 10 == 7 else ["api", "web"] if seed % 5 == 2 else [""]
        )
        if sample:
            life.start_from(sample)
        for job in () if sample else life.jobs:
            life.run(job, hub.pull.event("opened"), rng.choice([None, life.upset_github, life.upset_models]))
        for _ in range(STEPS // len(life.jobs)):
            life.step()
        hub.pull.labels = []
        life.run(life.job, hub.pull.event("synchronize"))

        calls, changed = len(models.calls), life.changed_lines()
        life.run(life.job, life.take_base())
        # Where git took a renamed file for a new one, the base's lines join its diff, or git now sees the rename.
        assert len(models.calls) == calls or life.changed_lines() != changed, "reviewed code was paid for again"

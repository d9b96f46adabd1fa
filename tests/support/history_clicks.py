"""The truth about which bugs of a random history are dismissed, from what people clicked and what runs were shown.

The bot cannot tell when a click was made, nor see a commit whose run was cancelled. So there are two bounds: the bugs
that must count as dismissed, and those that may. Every other bug must fail the check.
"""

from collections import defaultdict
from dataclasses import dataclass

WRITERS = ("maintainer", "owner")
OTHERS = ("visitor", "author")


@dataclass(eq=False)
class Click:
    thread: object
    how: str
    bug: object
    lines: set  # the versions of the bug's line that it may speak for
    is_certain: bool
    # A resolve that would pass the check speaks only for these versions of the function, until a run has seen it.
    functions: set | None = None
    may_be_seen: bool = False  # some run has met it with one of them


class Clicks:
    """Those on one job's threads."""

    def __init__(self, history):
        self._history, self._clicks = history, []
        self._reviewed = defaultdict(set)  # each bug's line in the last undisturbed run, and in the runs after it
        self._steady = set()  # bugs that every push since that run has left as they were
        self._functions = defaultdict(set)  # each bug's function in that run and in the runs after it

    def add(self, thread, how, login, bug, *, says_fixed, by_a_release=False):
        """A thread that a release opened may not say what its function was."""
        fails_the_check = "**Low:" not in thread.body
        if (login in WRITERS or not fails_the_check) and not (says_fixed and how == "resolve"):
            lines = self._reviewed[bug] | (
                set(bug.versions) if how == "thumbs-down" and not self._reviewed[bug] else set()
            )
            click = Click(thread, how, bug, lines, bug in self._steady and not says_fixed, may_be_seen=by_a_release)
            click.functions = set(self._functions[bug]) if how == "resolve" and fails_the_check else None
            self._clicks.append(click)
            self._doubt_changed_functions()

    def unresolve(self, thread):
        """If it is resolved again before a run has looked, nothing shows that it was ever open."""
        self._clicks = [click for click in self._clicks if (click.thread, click.how) != (thread, "resolve")]

    def pushed(self):
        self._steady = {bug for bug in self._steady & self._history.present_bugs() if self._reviewed[bug] == {bug.line}}
        for click in self._clicks:
            click.is_certain &= click.bug in self._steady
        self._doubt_changed_functions()

    def _doubt_changed_functions(self):
        functions = self._history.bug_functions()
        for click in self._clicks:
            click.is_certain &= click.functions in (None, {functions.get(click.bug)})

    def counted(self, functions):
        """Any run does, even one that reads no code."""
        for click in self._clicks:
            click.may_be_seen |= functions.get(click.bug) in (click.functions or ())

    def ran(self, lines, functions, *, undisturbed):
        """`lines` and `functions` have each bug's at the commit of the run."""
        self.counted(functions)
        if undisturbed:
            self._clicks = [click for click in self._clicks if click.functions is None or click.may_be_seen]
            for click in self._clicks:
                click.functions = None
            self._functions.clear()
            self._reviewed.clear()
            self._steady = self._history.present_bugs()
            # A resolve was a claim of a fix once the bot has seen other code, even if the old code comes back.
            for click in (click for click in self._clicks if click.how == "resolve"):
                click.lines &= {lines.get(click.bug)}
        for bug, line in lines.items():
            self._reviewed[bug].add(line)
            self._functions[bug].add(functions[bug])

    @property
    def certain(self):
        return {click.bug for click in self._clicks if click.is_certain}

    @property
    def possible(self):
        return {click.bug for click in self._clicks if click.bug.line in click.lines}

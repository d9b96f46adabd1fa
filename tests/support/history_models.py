"""The models of a random history. They see each bug that they are shown, but word and file it anew each time."""

import random
import re
from collections import defaultdict
from dataclasses import replace

from support.history import CITED_LINE, CITED_PATH, RULES

_BUILT_IN_RULE = RULES[0]  # a breach of the team's own rules is never minor
_ROW = re.compile(r"(?m)^(\d+)\. (.*)")


class Cast:
    def __init__(self, history):
        self.history = history
        self.fault = None  # given a call, it may return a reply to send in place of the right one
        self.readers = defaultdict(set)  # a line of code and a rule, to the families that gave a usable reply on them
        self._paths, self._bugs, self._reworded, self._runs = {}, [], set(), 0

    def begin_run(self, readers, reworded):
        """A push during the run changes none of this. `reworded` bugs get words that only the editor recognises."""
        self._paths = {line: self.history.path_of(line) for line in self.history.lines()}
        present = self.history.present_bugs()
        self._bugs = [replace(bug) for bug in self.history.bugs if bug.words and bug in present]
        self.readers, self._reworded, self._runs = readers, reworded, self._runs + 1

    def __call__(self, call):
        if self.fault and (fault := self.fault(call)):
            return fault
        roles = {"worker": self.work, "investigator": self.investigate, "editor": self.edit, "verifier": self.verify}
        return roles[call.role](call) if call.role in roles else None

    def work(self, call):
        rules = [rule for rule in RULES if rule in call.prompt]
        for line in (line for line in self._paths if line in call.prompt):
            for rule in rules:
                self.readers.setdefault((line, rule), set()).add(call.provider)  # atomic, as calls come in parallel
        return {"findings": self._findings(call, rules, ("plain", "minor"))}

    def investigate(self, call):
        """A deep bug shows only once the cited file has been looked up."""
        deep = self._findings(call, RULES, ("deep",))
        if deep and CITED_LINE not in call.prompt:
            return {"needs": [CITED_PATH]}
        cited = [finding | {"outside": [{"path": CITED_PATH, "quote": CITED_LINE}]} for finding in deep]
        return {"findings": [*self._findings(call, RULES, ("plain",)), *cited]}

    def edit(self, call):
        """Rows that share a bug's words have one cause, those of earlier findings included."""
        groups, ratings = defaultdict(list), {}
        for number, row in _ROW.findall(call.prompt[call.prompt.rindex("<candidates") :]):
            bug = next((bug for bug in self.history.bugs if any(w in row or w[::-1] in row for w in bug.words)), None)
            cause = bug.words if bug else number
            groups[cause].append(int(number))
            ratings[cause] = 10 if bug and bug.kind == "minor" else 80
        return {"groups": [{"members": members, "act": ratings[cause]} for cause, members in groups.items()]}

    def verify(self, call):
        claim = call.prompt[call.prompt.rindex("<claim") :]
        bugs = [bug for bug in self.history.bugs if any(line.strip() in claim for line in bug.versions)]
        guards = [guard for bug in bugs for guard in self.history.guards_of(bug) if guard in self._paths]
        shown = next((guard for guard in guards if guard in call.prompt), None)
        return {"verdict": "REFUTED", "evidence": shown.strip()} if shown else {"verdict": "PLAUSIBLE"}

    def _findings(self, call, rules, kinds):
        def rules_for(bug):
            return [rule for rule in rules if bug.kind != "minor" or rule == _BUILT_IN_RULE]

        bugs = [bug for bug in self._bugs if bug.kind in kinds and bug.line in call.prompt and rules_for(bug)]
        return [self._describe(bug, rules_for(bug), call) for bug in bugs]

    def _describe(self, bug, rules, call):
        whim = random.Random(f"{self._runs} {bug.line} {rules} {call.provider}")
        words, rule = whim.sample(bug.words, 8), whim.choice(rules)
        words = [word[::-1] for word in words] if bug in self._reworded else words
        place = {"path": self._paths[bug.line], "line": whim.randint(1, 60), "evidence": bug.line.strip()}
        claim = {"title": " ".join(words[:4]), "explanation": " ".join(words[4:])}
        severity = "low" if bug.kind == "minor" else "medium"
        return {"group": rule.partition("/")[0], "rule": rule, "severity": severity, **place, **claim}

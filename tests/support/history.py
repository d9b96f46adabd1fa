"""The code of a pull request that changes at random, and the truth about which bugs it holds.

Every line that the pull request adds is unique, so its text alone says which line it is, wherever it has moved.
"""

import copy
import itertools
from dataclasses import dataclass, field

from support.repos import numbered, repo_with_change

RULES = ("logic/wrong-value", "errors/house-rule", "stock/count")
_RULE_FILES = {
    ".github/review-rules/errors.yml": "group: errors\nrules:\n  - {id: house-rule, check: Failures are reported.}\n",
    ".github/review-rules/stock.yml": "group: stock\nrules:\n  - {id: count, check: Stock is never negative.}\n",
}
SKIP_LABEL = "on hold"
CITED_PATH, CITED_LINE = "app/limits.py", "MOST_ITEMS_IN_A_BASKET = 40"
_PATTERN_BUGS = ('ValueError("no item {0}")', "assert ({0}, 'is missing')", "{0} = yaml.load(text)")
_MOST_BUGS = 8  # under the comment cap, so each is owed a comment


@dataclass(unsafe_hash=True)
class Bug:
    first_line: str
    words: tuple[str, ...] = ()  # what workers say of it and of its twins alone; none if a pattern finds it
    kind: str = "plain"  # or "minor", which the editor rates low, or "deep", which only the investigator sees
    versions: list = field(default_factory=list, compare=False)  # its first line, and each wrong fix of it
    line: str = field(default="", compare=False)  # the version that is there now, or was there last

    def __post_init__(self):
        self.versions, self.line = self.versions or [self.first_line], self.line or self.first_line


@dataclass
class File:
    functions: list  # each a list of lines
    origin: str | None = None  # its path on the base branch, if it is there


class History:
    def __init__(self, root, rng, sample=None):
        """With a `sample`, the first commits are the recorded ones, with the same ids."""
        self.rng, self.bugs, self.clicked = rng, [], set()
        self._guards = {}  # each line that mends a bug from above, and its bug
        self._unchanged = {} if sample else {CITED_PATH: f"{CITED_LINE}\n"}
        self._numbers, self._pattern_bugs = itertools.count(1), list(_PATTERN_BUGS)
        self._base = {f"app/{name}.py": numbered(name, 40) for name in ("cart", "stock")}
        self._merged_base = dict(self._base)
        self._files = {path: File([], path) for path in self._base}
        self._earlier = []
        pushes = [
            {path: File(**file) for path, file in files.items()}
            for files in copy.deepcopy(sample or {}).get("pushes", ())
        ]
        if sample:
            self._files, self._numbers, self._pattern_bugs = pushes[0], itertools.count(1000), []
            self.bugs = [Bug(bug["line"], tuple(bug["words"])) for bug in sample["bugs"]]
        else:
            for start in (self.add_code, self.add_bug, self.add_bug, self.add_bug):
                start()
            if rng.random() < 0.4:
                self.add_module()
        self._written = self._tree()
        self.repo = repo_with_change(root, self._written, {**self._base, **_RULE_FILES, **self._unchanged})
        for self._files in pushes[1:]:
            self.push()
        self._config = {".github/quorum-review.yml": f"skip: {{labels: [{SKIP_LABEL}]}}\n"}
        self.repo.commit_on("main", self._config)

    def lines(self):
        return {line for function in self._functions() for line in function}

    def present_bugs(self):
        lines = self.lines()
        return {bug for bug in self.bugs if bug.line in lines} - self.guarded_bugs()

    def bug_lines(self):
        """The line of each bug that has one now, guarded or not."""
        lines = self.lines()
        return {bug: bug.line for bug in self.bugs if bug.line in lines}

    def bug_functions(self):
        """The function that holds each bug's line."""
        return {bug: tuple(function) for function in self._functions() for bug in self.bugs if bug.line in function}

    def guarded_bugs(self):
        """Those whose line is still there, and that another line mends."""
        lines = self.lines()
        return {bug for guard, bug in self._guards.items() if {guard, bug.line} <= lines}

    def guards_of(self, bug):
        return [guard for guard, guarded in self._guards.items() if guarded == bug]

    def with_twins(self, bug):
        return {bug, *(other for other in self.bugs if bug.words and other.words == bug.words)}

    def path_of(self, line):
        return next(path for path, file in self._files.items() if any(line in function for function in file.functions))

    def add_code(self):
        function = [f"def {self._name()}(item):", *(self._statement() for _ in range(self.rng.randint(1, 5)))]
        self._place(function)
        return function

    def add_module(self):
        """A new file that is long enough to be read again function by function."""
        functions = [[f"def {self._name()}(item):", *(self._statement() for _ in range(8))] for _ in range(9)]
        self._files[f"app/{self._name()}.py"] = File(functions)
        self.add_bug(self.rng.choice(functions))

    def add_bug(self, function=None):
        if len(self.bugs) >= _MOST_BUGS:
            return
        if self._pattern_bugs and self.rng.random() < 0.2:
            bug = Bug("    " + self._pattern_bugs.pop().format(self._name()))
        else:
            kind = self.rng.choice(["plain", "plain", "minor", "deep" if self._unchanged else "plain"])
            bug = Bug(self._statement(), tuple(self._word() for _ in range(10)), kind)
        function = function or self.rng.choice([*self._functions()[:1], None]) or self.add_code()
        function.insert(self.rng.randint(1, len(function)), bug.line)
        self.bugs.append(bug)

    def add_twin(self):
        """The same mistake in a new function. One comment may stand for both."""
        present = {bug for bug in self.present_bugs() - self.clicked if len(bug.versions) == 1}
        if originals := [bug for bug in self.bugs if bug.words and bug.kind == "plain" and bug in present]:
            self.bugs.append(twin := Bug(self._statement(), self.rng.choice(originals).words))
            self.add_code().insert(1, twin.line)

    def fix(self, among=None):
        self._rewrite_one({bug.line for bug in self.present_bugs() if bug in (among or self.bugs)})

    def wrong_fix(self, among=None):
        """Rewrite a bug's line, and leave the bug in."""
        present = {bug for bug in self.present_bugs() if bug.words and self.with_twins(bug) == {bug}}
        if bugs := [bug for bug in among or self.bugs if bug in present and bug.kind == "plain"]:
            bug = self.rng.choice(bugs)
            bug.line = self._rewrite_one({bug.line})
            bug.versions.append(bug.line)

    def guard(self, among=None):
        """Mend a bug with a new line somewhere above it in its function."""
        present = self.present_bugs()
        if bugs := [bug for bug in among or self.bugs if bug.words and bug.kind != "minor" and bug in present]:
            bug = self.rng.choice(bugs)
            self._guards[self.wrong_guard([bug])] = bug

    def wrong_guard(self, among):
        """Add such a line, and leave the bug in."""
        bug, guard = self.rng.choice(among), f"    {self._name()}(item)"
        function = next(function for function in self._functions() if bug.line in function)
        function.insert(self.rng.randint(1, function.index(bug.line)), guard)
        return guard

    def unguard(self):
        if guards := sorted(self.lines() & self._guards.keys()):
            chosen = self.rng.choice(guards)
            for function in self._functions():
                function[:] = [line for line in function if line != chosen]

    def edit(self, lines=None):
        self._rewrite_one({line for line in lines or self.lines() if line[0] == " "} - {bug.line for bug in self.bugs})

    def edit_new_file(self):
        """Change one line of the longest file that the pull request adds, or put a bug into one of its functions."""
        functions = max((file.functions for file in self._files.values() if not file.origin), key=len, default=[])
        if functions and self.rng.random() < 0.3:
            self.add_bug(self.rng.choice(functions))
        elif functions:
            self.edit(self.rng.choice(functions))

    def move(self):
        self._place(self._take_function())

    def remove(self):
        if len(self._functions()) > 1:
            self._take_function()

    def rename(self):
        self._files[f"lib/{self._name()}.py"] = self._files.pop(self.rng.choice(list(self._files)))

    def revert(self):
        """Go back to an earlier push, which may bring a fixed bug back."""
        if self._earlier:
            self.restore(self.rng.choice(self._earlier[-3:]))

    def snapshot(self):
        return copy.deepcopy(self._files)

    def restore(self, snapshot):
        self._files = copy.deepcopy(snapshot)
        lines = self.lines()
        for bug in self.bugs:
            bug.line = next((line for line in bug.versions if line in lines), bug.line)

    def push(self, *, force=False):
        self._earlier.append(self.snapshot())
        tree = self._tree()
        self.repo.commit(dict.fromkeys(self._written) | tree, amend=force)
        self._written = tree

    def advance_base(self):
        path = self.rng.choice(list(self._base))
        self._base[path] = numbered(self._name(), self.rng.randint(1, 6)) + self._base[path]
        self.repo.commit_on("main", {path: self._base[path]})

    def rebase(self):
        self._take_base("reset", "--soft", "main")

    def merge(self):
        self._take_base("merge", "--strategy=ours", "--no-commit", "main")

    def _take_base(self, *command):
        """Git makes the commit's parents; its files come from here, so there is never a conflict."""
        self.advance_base()
        self.repo.git(*command)
        self._merged_base = dict(self._base)
        self.repo.write(self._config)
        self.push()

    def _tree(self):
        def text(file):
            functions = "".join("\n\n" + "\n".join(function) + "\n" for function in file.functions)
            return (self._merged_base.get(file.origin, "") + functions).lstrip("\n")

        return {path: text(file) for path, file in self._files.items() if file.origin or file.functions}

    def _functions(self):
        return [function for file in self._files.values() for function in file.functions]

    def _take_function(self):
        functions = self.rng.choice([file.functions for file in self._files.values() if file.functions])
        return functions.pop(self.rng.randrange(len(functions)))

    def _place(self, function):
        path = self.rng.choice([*self._files, f"app/{self._name()}.py"])
        functions = self._files.setdefault(path, File([])).functions
        functions.insert(self.rng.randint(0, len(functions)), function)

    def _rewrite_one(self, lines):
        chosen, new = self.rng.choice(sorted(lines)) if lines else None, self._statement()
        for function in self._functions():
            function[:] = [new if line == chosen else line for line in function]
        return new

    def _statement(self):
        return f"    item.{self._name()} = {self._name()}(item)"

    def _name(self):
        return f"{self._word()}_{next(self._numbers)}"

    def _word(self):
        return "".join(self.rng.choice("bdfgklmnprtvz") + self.rng.choice("aiou") for _ in range(4))

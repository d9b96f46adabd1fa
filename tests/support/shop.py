"""A pull request with known defects, models that report them, and the action running on it."""

from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass

from support.action_driver import run_action
from support.model_server import error
from support.repos import numbered


@dataclass(frozen=True)
class Issue:
    rule: str
    evidence: str
    severity: str
    title: str
    explanation: str


PRICE = Issue("money/exact", "price = float(item.cents) / 100", "medium", "Price held as a float", "Cents are lost")
LIMIT = Issue("money/limit", "card.charge(basket.claimed_total)", "critical", "Buyer sets the sum", "Nothing checks it")
PATH = "cart.py"
CART = (  # PRICE is on line 2 and LIMIT on line 15
    f"def show(item):\n    {PRICE.evidence}\n    return price\n"
    f"{numbered('option', 10)}def pay(card, basket):\n    {LIMIT.evidence}\n"
)
MENDED = CART.replace(PRICE.evidence, "price = Decimal(item.cents) / 100")
SHELL = 'import subprocess\n\n\ndef look_up(host):\n    subprocess.run(f"dig {host}", shell=True)\n'  # a pattern's hit
RULES = {
    ".github/review-rules/money.yml": """\
group: money
rules:
  - {id: exact, check: Money is never held in a float.}
  - {id: limit, check: The server works out what is charged.}
"""
}


class Shop:
    """Workers report each of `issues` whose rule and code they are shown. Verifiers answer `verdict`."""

    def __init__(self, hub, models, issues):
        self.hub, self.pull, self.issues = hub, hub.pull, list(issues)
        self.verdict = "CONFIRMED"
        self.replies = {}  # scripts that take the place of a role's usual one
        self.keys = models.environment()
        self._models, self._interruptions, self._down = models, [], False
        models.script = self._answer

    @property
    def prompts(self):
        """Those of the latest run."""
        return [call.prompt for call in self._models.calls]

    @property
    def roles(self):
        return {call.role for call in self._models.calls}

    @property
    def places(self):
        return [(thread.path, thread.line) for thread in self.pull.threads]

    @property
    def summary(self):
        return self.pull.own_comments[0].body

    def run(self, event, *, keys=True, environment=None, **inputs):
        self._models.calls.clear()
        run = run_action(self.hub, event, environment or (self.keys if keys else {}), **inputs)
        assert not self.hub.unserved
        return run

    def open(self, **settings):
        return self.run(self.pull.event("opened"), **settings)

    def push(self, files, **settings):
        self.hub.repo.commit(files)
        return self.run(self.pull.event("synchronize"), **settings)

    def say(self, comment, **settings):
        return self.run(self.pull.say(comment), **settings)

    def during_review(self, act):
        self._interruptions.append(act)

    @contextmanager
    def models_down(self):
        self._down = True
        yield
        self._down = False

    def _answer(self, call):
        if self._down:
            return error(401, "invalid key", "authentication_error")
        with suppress(IndexError):
            self._interruptions.pop()()
        if call.role in self.replies:
            return self.replies[call.role](call)
        shown = [issue for issue in self.issues if issue.evidence in call.prompt]
        if call.role == "verifier":
            return {"verdict": self.verdict, "evidence": next(i.evidence for i in shown if i.title in call.prompt)}
        if call.role == "worker":
            held = [issue for issue in shown if issue.rule in call.prompt]
            return {"findings": [asdict(issue) | {"group": "money", "path": PATH} for issue in held]}
        return None

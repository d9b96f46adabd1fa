"""Putting together everything that one run works with."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from quorum_review.config import Config, Effort, FailOn
from quorum_review.masking import credentials
from quorum_review.models.gateway import Gateway, open_gateway
from quorum_review.models.types import Progress
from quorum_review.repository import MemoryRepository, Repository
from quorum_review.rulebook.load import load_config, load_rulebook
from quorum_review.rulebook.rule import Rulebook
from quorum_review.scope.change import Change
from quorum_review.scope.survey import Scope, survey
from quorum_review.trace import Trace

REVIEW_BUDGET_USD = 2.0
PANEL_BUDGET_USD = 5.0
_MODEL_KEYS = ("models", "verifier_models", "panel_models")


@dataclass(frozen=True)
class Options:
    """What flags or action inputs say. They beat the config file."""

    config: str | None = None  # a path in the repository that the rules come from
    config_file: Path | None = None  # a file on this machine, read in place of that
    effort: Effort | None = None
    models: tuple[str, ...] = ()
    providers: tuple[str, ...] = ()  # NAME=URL
    fail_on: FailOn | None = None
    replies: Path | None = None
    trace: Path | None = None
    environ: Mapping[str, str] = field(default_factory=lambda: dict(os.environ), repr=False)  # keys and endpoints


@dataclass(frozen=True)
class Job:
    change: Change
    config: Config
    rulebook: Rulebook
    models: Gateway
    trace: Trace
    rules_from: Repository = field(default_factory=MemoryRepository)
    budget_usd: float = REVIEW_BUDGET_USD

    @cached_property
    def scope(self) -> Scope:
        return survey(self.change, self.rulebook, self.config, self.rules_from)

    def at_effort(self, effort: Effort) -> "Job":
        """The same run, with the same budget and deadline, at another effort."""
        config = self.config.model_copy(update={"effort": effort})
        return replace(self, config=config, models=self.models.at_effort(effort))


def configure(rules_from: Repository, options: Options) -> Config:
    config = load_config(rules_from, options.config, options.config_file)
    flags = {"effort": options.effort, "models": options.models, "fail_on": options.fail_on}
    return config.model_copy(update={name: value for name, value in flags.items() if value})


def open_job(
    change: Change,
    rules_from: Repository,
    options: Options,
    *,
    config: Config | None = None,
    trace: Trace | None = None,
    progress: Progress | None = None,
    budget_usd: float = REVIEW_BUDGET_USD,
    rulebook: Rulebook | None = None,
) -> Job:
    """`budget_usd` holds unless the config sets its own."""
    config = config or configure(rules_from, options)
    trace = trace or Trace(options.trace, credentials(options.environ))
    budget_usd = budget_usd if config.max_cost_usd is None else config.max_cost_usd
    models = open_gateway(
        config,
        environ=options.environ,
        providers=options.providers,
        replies=options.replies,
        budget_usd=budget_usd,
        trace=trace,
        progress=progress,
    )
    return Job(change, config, rulebook or load_rulebook(rules_from, config), models, trace, rules_from, budget_usd)


def open_job_without_models(change: Change, rules_from: Repository, options: Options) -> Job:
    """A job that can call no model, whatever keys are set and whatever models the config names."""
    config = configure(rules_from, options).model_copy(update=dict.fromkeys(_MODEL_KEYS, ()))
    trace = Trace(options.trace, credentials(options.environ))
    return open_job(change, rules_from, Options(environ={}), config=config, trace=trace)

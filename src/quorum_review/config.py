"""The config file, and the settings that flags, config and effort preset add up to."""

from dataclasses import dataclass, fields, replace
from typing import Annotated, Literal

from pydantic import Field

from quorum_review.fields import AnyCase, Document, Strings
from quorum_review.findings import Severity

CONFIG_PATH = ".github/quorum-review.yml"

Effort = Literal["low", "medium", "high", "max"]
FailOn = Literal["critical", "high", "medium", "low", "never"]
Reasoning = Literal["low", "medium", "high", "xhigh", "max"]
Strategy = Literal["ahead-by-k", "majority", "unanimous"]
Tier = Literal["cheap", "mid", "top"]
Verify = Literal["none", "single-family", "all", "rescue"]
Count = Annotated[int, Field(ge=1, le=64)]


class Voting(Document):
    strategy: AnyCase[Strategy] = "ahead-by-k"
    """How a vote is won."""
    k: Annotated[int, Field(ge=1, le=10)] = 2
    """The lead that wins `ahead-by-k`, and the number of votes that must agree for `unanimous`."""
    max_votes: Annotated[int, Field(ge=1, le=25)] = 5
    """The most votes on one finding."""


class GroupConfig(Document):
    vote: Voting | None = None
    """Voting for this group's findings. Keys left out come from the top-level `vote`."""
    tier: AnyCase[Tier] | None = None
    """A stronger model tier for the workers that hold this group."""


class SkipConfig(Document):
    authors: Strings = ()
    """Logins of authors, such as `dependabot[bot]`."""
    labels: Strings = ()
    """Names of labels."""
    titles: Strings = ()
    """Text that a title holds, such as `[skip review]`."""


class Config(Document):
    """quorum-review's settings for a repository."""

    effort: AnyCase[Effort] = "medium"
    """How much rigour a review gets."""
    models: Strings = ()
    """Models as `provider:model`. They serve every role that has none of its own."""
    verifier_models: Strings = ()
    """Models for the investigator, the editor, the vote and the synthesis."""
    panel_models: Strings = ()
    """Models for `decide` and `deliberate`."""
    families: dict[str, str] = {}
    """The family of a model, where the guess from its name is wrong."""
    reasoning: AnyCase[Reasoning] | None = None
    """How hard every model thinks. Unless set, it follows the effort and the role."""

    ignore: Strings = ()
    """Files to leave out, in gitignore syntax."""
    disable: Strings = ()
    """Groups or rule ids to switch off."""
    severity: dict[str, AnyCase[Severity]] = {}
    """The severity of a group or rule id."""
    paths: dict[str, Strings] = {}
    """The files that a group or rule id applies to, in gitignore syntax."""
    conventions: bool = True
    """Whether AGENTS.md and the other convention files become rules."""
    max_convention_rules: Annotated[int, Field(ge=0, le=2000)] = 100
    """The most rules taken from convention files."""

    min_severity: AnyCase[Severity] = "low"
    """Findings below this are set aside."""
    min_confidence: Annotated[int, Field(ge=0, le=100)] = 40
    """Findings that the editor rates below this are listed as minor and get no inline comment."""
    max_comments: Annotated[int, Field(ge=0, le=100)] | None = None
    """The most inline comments from one run. The rest are listed in the summary."""
    fail_on: AnyCase[FailOn] = "never"
    """Exit with 1 when an open finding is at least this severe."""
    language: Annotated[str, Field(min_length=1, max_length=40)] = "English"
    """The language that models write their comments in."""
    drafts: bool = False
    """Whether draft pull requests are reviewed without being asked."""
    skip: SkipConfig = SkipConfig()
    """Pull requests that wait until someone asks for a review, as drafts do."""

    workers: Count | None = None
    """Workers for each shard of the change."""
    window: Count | None = None
    """How many workers read each rule."""
    quorum: Count = 2
    """How many workers must raise a finding for it to be kept."""
    investigate: bool | None = None
    """Whether an investigator, who can look things up in the repository, reads the change beside the workers."""
    edit: bool | None = None
    """Whether an editor groups the findings by cause and sets the minor ones aside."""
    verify: AnyCase[Verify] | None = None
    """Which findings are put to the vote."""
    vote: Voting = Voting()
    groups: dict[str, GroupConfig] = {}
    """Voting and model tier for single groups."""
    context: bool = True
    """Whether models may see code outside the changed files: callers, and what they look up."""
    synthesis: bool | None = None
    """Whether a last call writes a verdict and a revision brief."""
    shard_tokens: Annotated[int, Field(ge=500, le=800_000)] = 40_000
    """The most tokens of code in one worker's prompt."""

    max_cost_usd: Annotated[float, Field(ge=0, allow_inf_nan=False)] | None = None
    """The most that one run may cost: 2 for a review and 5 for a panel unless set."""
    max_input_tokens: Annotated[int, Field(ge=1)] = 6_000_000
    """The most input tokens in one run. This also bounds models of unknown price."""
    concurrency: Annotated[int, Field(ge=1, le=256)] = 16
    """Calls at once for each provider."""
    deadline_seconds: Annotated[float, Field(gt=0, le=86_400)] = 600
    """How long all of a run's model calls may take."""

    def voting(self, group: str) -> Voting:
        own = self.groups.get(group, GroupConfig()).vote
        return self.vote.model_copy(update=own.model_dump(exclude_unset=True)) if own else self.vote

    @property
    def rigour(self) -> "Rigour":
        """The effort preset, with whatever this config sets in its place."""
        own = self.model_dump(include={field.name for field in fields(Rigour)}, exclude_none=True)
        return replace(PRESETS[self.effort], **own)


@dataclass(frozen=True)
class Rigour:
    workers: int
    window: int
    verify: Verify
    synthesis: bool
    review_fixes: bool
    max_comments: int
    investigate: bool = True
    edit: bool = True


PRESETS: dict[Effort, Rigour] = {
    "low": Rigour(4, 2, "none", synthesis=False, review_fixes=False, max_comments=5, investigate=False, edit=False),
    "medium": Rigour(6, 3, "single-family", synthesis=False, review_fixes=False, max_comments=12),
    "high": Rigour(6, 3, "all", synthesis=True, review_fixes=False, max_comments=20),
    "max": Rigour(8, 4, "rescue", synthesis=True, review_fixes=True, max_comments=25),
}

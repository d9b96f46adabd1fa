"""`quorum-review doctor`: try everything that a review depends on, and say how to mend what fails."""

import argparse
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Literal

from pydantic import BaseModel

from quorum_review.commands.rules import local_repository
from quorum_review.commands.source import options_from
from quorum_review.config import Config
from quorum_review.ensemble.schemas import EditorReply, InvestigatorReply, VerifierReply, WorkerReply
from quorum_review.errors import QuorumError, UsageError
from quorum_review.job import REVIEW_BUDGET_USD, Options, configure
from quorum_review.masking import credentials
from quorum_review.models.gateway import AGENT_HINT, NO_KEY_HINT, Gateway, open_gateway, warm_up
from quorum_review.models.protocol.errors import SPLIT_HINT
from quorum_review.models.types import Failure, Model, Request, Role
from quorum_review.panel.schemas import StanceReply
from quorum_review.parallel import in_parallel
from quorum_review.prompts import prompt
from quorum_review.render.escape import json_text, log_text
from quorum_review.render.wording import dollars
from quorum_review.report import Usage
from quorum_review.repository import Repository
from quorum_review.rulebook.load import check_rulebook, load_config
from quorum_review.text import plural
from quorum_review.trace import Trace

_LONGEST_WAIT_SECONDS = 60.0  # long enough for a local server to load its model
_SCHEMAS: dict[Role, type[BaseModel]] = {
    "worker": WorkerReply,
    "investigator": InvestigatorReply,
    "editor": EditorReply,
    "verifier": VerifierReply,
    "panel": StanceReply,
}


@dataclass(frozen=True)
class Check:
    subject: str
    outcome: Literal["ok", "note", "failed"]
    message: str
    exit_code: int = 0


def run(args: argparse.Namespace) -> int:
    if args.replies:
        raise UsageError("doctor calls each model, so it does not go with --replies")
    options = options_from(args)
    warm_up(options.environ)
    checks, usage = _examine(options, args.pr)
    mask = credentials(options.environ)
    checks = [replace(check, message=mask(check.message)) for check in checks]
    print(_as_json(checks, usage) if args.format == "json" else _as_text(checks, usage))
    return max(check.exit_code for check in checks)


def _examine(options: Options, pull_url: str | None) -> tuple[list[Check], Usage]:
    """With a pull request, the config and rules are those of its base branch, as in its review."""
    checks, base = _check_github(pull_url, options.environ) if pull_url is not None else ([], None)
    subject = "config"
    try:
        repo = base or local_repository()
        config = configure(repo, options)
        source = options.config_file or ("the base branch" if base else "this folder")
        count = len(load_config(repo, options.config, options.config_file).model_fields_set)
        checks.append(Check("config", "ok", f"{plural(count, 'setting')} from {source}; effort {config.effort}."))
        checks += _check_rules(repo, options)
        subject = "models"
        gateway = _open_gateway(config, options)
    except QuorumError as error:
        return [*checks, _failed(subject, error)], Usage()
    return [*checks, *_check_models(gateway, config)], gateway.usage()


def _check_rules(repo: Repository, options: Options) -> list[Check]:
    try:
        rulebook = check_rulebook(repo, options.config, options.config_file)
    except QuorumError as error:
        return [_failed("rules", error)]
    own = sum(not rule.source.builtin for rule in rulebook.rules)
    count = Check("rules", "ok", f"{plural(len(rulebook.rules), 'rule')} in force, {own} from this repository.")
    return [count, *(Check("rules", "note", note) for note in rulebook.notes)]


def _open_gateway(config: Config, options: Options) -> Gateway:
    return open_gateway(
        config.model_copy(update={"deadline_seconds": min(config.deadline_seconds, _LONGEST_WAIT_SECONDS)}),
        environ=options.environ,
        providers=options.providers,
        replies=None,
        budget_usd=REVIEW_BUDGET_USD if config.max_cost_usd is None else config.max_cost_usd,
        trace=Trace(options.trace, credentials(options.environ)),
        progress=None,
    )


def _check_models(gateway: Gateway, config: Config) -> list[Check]:
    roles = _roles(gateway, config)
    if not roles:
        reasons = gateway.notes or (f"No model is set up, so only patterns would run. {NO_KEY_HINT} {AGENT_HINT}",)
        return [Check("models", "failed", reason, QuorumError.exit_code) for reason in reasons]
    checks = in_parallel(lambda model: _try_model(gateway, config, model, roles[model]), roles)
    return [*checks, *(Check("models", "note", note) for note in _advice(gateway, list(roles)))]


def _roles(gateway: Gateway, config: Config) -> dict[Model, Role]:
    """Each model that a review or a panel would call, with the first role that it would have."""
    lineup, rigour = gateway.lineup, config.rigour
    tiers = [group.tier for group in config.groups.values() if group.tier]
    second: Role = "investigator" if rigour.investigate else "editor" if rigour.edit else "verifier"
    casts: list[tuple[Role, Sequence[Model]]] = [
        ("worker", lineup.workers),
        (second, lineup.verifiers),
        ("worker", [gateway.at_tier(model, tier) for model in lineup.workers for tier in tiers]),
        ("panel", lineup.panel),
    ]
    roles: dict[Model, Role] = {}
    for role, models in casts:
        for model in models:
            roles.setdefault(model, role)
    return roles


def _try_model(gateway: Gateway, config: Config, model: Model, role: Role) -> Check:
    request = Request(role, "doctor", model, prompt("doctor"), "Reply now.", _SCHEMAS[role], attempts=2, patient=False)
    try:
        gateway.connect([model])  # so that importing the SDK is not timed as the model's answer
        result = gateway.ask(request)
    except QuorumError as error:
        return Check(str(model), "failed", str(error), QuorumError.exit_code)
    if not isinstance(result, Failure):
        return Check(str(model), "ok", f"Answered as {role} in {result.seconds:.1f} s; family {model.family}.")
    message = result.message
    if result.kind == "deadline" and config.deadline_seconds > _LONGEST_WAIT_SECONDS:
        message = f"No answer in {_LONGEST_WAIT_SECONDS:g} s. Check the server, or try again once its model has loaded."
    elif result.kind == "overflow":  # there is no code to split
        message = message.replace(SPLIT_HINT, "It held no code: check the server's context and size limits.")
    elif result.kind == "red_flag":
        message += " Name a stronger model."
    elif result.kind == "refused":
        message += " It held no code: check the provider's content filter, or name another model."
    return Check(str(model), "failed", message, QuorumError.exit_code)


def _advice(gateway: Gateway, models: Sequence[Model]) -> Iterator[str]:
    yield from gateway.notes
    for model in models:
        if gateway.estimate(model, 1, 1) is None:
            yield f"{model} has no known price, so `max_input_tokens` bounds it and `max_cost_usd` does not."
    if len({model.family for model in gateway.lineup.workers}) == 1:
        yield "All workers are of one family. A second family catches other mistakes."


def _check_github(url: str, environ: Mapping[str, str]) -> tuple[list[Check], Repository | None]:
    """Also the files of the base branch, if they can be read. Nothing is written, so write access is not tried."""
    from quorum_review.github.api.address import parse_pull_url
    from quorum_review.github.api.client import Client
    from quorum_review.github.comments.read import read_conversation
    from quorum_review.github.remote.pull_request import read_base, read_header

    try:
        address, number = parse_pull_url(url, environ)
        client = Client(address)
        header = read_header(client, number)
    except QuorumError as error:
        return [_failed("pull request", error)], None
    readable: list[Repository] = []

    def read_diff() -> str:
        client.get(f"/pulls/{number}/files", per_page=1)
        return f"Can list its {plural(header.changed_files, 'changed file')}."

    def read_files() -> str:
        base = read_base(client, header)
        base.read(base.paths()[:1])
        readable.append(base)
        return f"Can read the files of {header.base_branch}."

    def read_comments() -> str:
        read_conversation(client, number)
        return "Can read its comments and threads. Posting needs `pull-requests: write`, which is not tried."

    no_token = Check("comments", "note", "Cannot be read or posted without a token: set GITHUB_TOKEN.")
    checks = [
        Check("pull request", "ok", f"Can read {address.repository}#{number}."),
        _attempt("diff", read_diff),
        _attempt("files", read_files),
        _attempt("comments", read_comments) if address.token else no_token,
    ]
    return checks, next(iter(readable), None)


def _attempt(subject: str, read: Callable[[], str]) -> Check:
    try:
        return Check(subject, "ok", read())
    except QuorumError as error:
        return _failed(subject, error)


def _failed(subject: str, error: QuorumError) -> Check:
    return Check(subject, "failed", str(error), error.exit_code)


def _as_text(checks: Sequence[Check], usage: Usage) -> str:
    width = max(len(check.subject) for check in checks)
    lines = []
    for check in checks:
        start = f"{'FAILED' if check.outcome == 'failed' else check.outcome:6}  {check.subject:{width}}  "
        lines.append(start + check.message.replace("\n", "\n" + " " * len(start)))
    failures = sum(check.outcome == "failed" for check in checks)
    verdict = f"{plural(failures, 'check')} failed" if failures else "All checks passed"
    return log_text("\n".join([*lines, "", f"{verdict}. {plural(usage.calls, 'call')}, {dollars(usage.cost_usd)}."]))


def _as_json(checks: Sequence[Check], usage: Usage) -> str:
    listed = [{name: value for name, value in asdict(check).items() if name != "exit_code"} for check in checks]
    passed = not any(check.exit_code for check in checks)
    return json_text({"version": 1, "ok": passed, "checks": listed, "calls": usage.calls, "cost_usd": usage.cost_usd})

"""Arguments, and the one place where an error becomes a message and an exit code."""

import argparse
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from quorum_review import __version__
from quorum_review.errors import QuorumError

_EFFORTS = ("low", "medium", "high", "max")


def _change_flags(parser: argparse.ArgumentParser) -> None:
    source = parser.add_argument_group("the change (default: the working tree against HEAD)")
    source.add_argument("--base", metavar="REF", help="compare with the merge base of REF and HEAD")
    one = source.add_mutually_exclusive_group()
    one.add_argument("--staged", action="store_true", help="only what is staged")
    one.add_argument("--diff", metavar="FILE", help="a patch file, or - for stdin")
    one.add_argument("--pr", metavar="URL", help="a GitHub pull request; the token is read from GITHUB_TOKEN")


def _model_flags(parser: argparse.ArgumentParser) -> None:
    models = parser.add_argument_group("models")
    models.add_argument("--model", action="append", default=[], metavar="PROVIDER:MODEL", help="repeatable")
    models.add_argument(
        "--provider", action="append", default=[], metavar="NAME=URL", help="an OpenAI-compatible server; repeatable"
    )
    models.add_argument("--effort", type=str.lower, choices=_EFFORTS, help="default: medium")
    models.add_argument("--replies", type=Path, metavar="DIR", help="store replies here, and replay stored ones")
    models.add_argument("--trace", type=Path, metavar="FILE", help="write every call and decision as JSON Lines")
    parser.add_argument("--config", metavar="FILE", help="default: .github/quorum-review.yml")


def _format_flag(parser: argparse.ArgumentParser, *formats: str) -> None:
    parser.add_argument("--format", type=str.lower, choices=formats, default="text", help="default: text")


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="quorum-review", description="Review a change with several models, and report what is worth fixing."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")

    review = command("review", "review one change")
    _change_flags(review)
    _model_flags(review)
    _format_flag(review, "text", "json", "markdown", "sarif")
    review.add_argument("--post", action="store_true", help="with --pr: post the review")
    review.add_argument(
        "--fail-on",
        type=str.lower,
        choices=("critical", "high", "medium", "low", "never"),
        help="exit with 1 when a finding is at least this severe",
    )
    review.add_argument("--dry-run", action="store_true", help="show scope, plan and estimated cost; call no model")
    review.add_argument("--incremental", action="store_true", help="read only what changed since the last such run")
    review.add_argument(
        "--agent", action="store_true", help="give the review to the calling coding agent; needs no key, and remembers"
    )

    findings = command("findings", "print the open findings of this branch or a pull request; call no model")
    findings.add_argument("--pr", metavar="URL", help="a GitHub pull request; the token is read from GITHUB_TOKEN")
    findings.add_argument("--bot", metavar="LOGIN", help="who posted them; default: github-actions, then the token")
    findings.add_argument("--name", default="", metavar="NAME", help="the `name` input of the job that posted them")
    findings.add_argument("--config", metavar="FILE", help="default: .github/quorum-review.yml")
    _format_flag(findings, "text", "json", "markdown", "sarif")

    dismiss = command("dismiss", "dismiss a finding of `review --incremental` or `review --agent`")
    dismiss.add_argument("id", metavar="ID", help="the finding's id, or its first characters")
    dismiss.add_argument("--reason", required=True, metavar="TEXT", help="why it needs no fix")

    command("action", "handle one GitHub event, from the GITHUB_* and INPUT_* variables")
    init = command("init", "write the workflow, a short config and an example rule file")
    written = init.add_mutually_exclusive_group()
    written.add_argument("--owner", metavar="ACCOUNT", help="the account that hosts this action; replaces OWNER")
    written.add_argument("--skill", action="store_true", help="write only the skill for coding agents")

    doctor = command("doctor", "check the config, the rules, each model and the GitHub token")
    doctor.add_argument("--pr", metavar="URL", help="also check what GITHUB_TOKEN can read of this pull request")
    _model_flags(doctor)
    _format_flag(doctor, "text", "json")

    rules = command("rules", "list, check or test the rules in force")
    rules.add_argument("action", choices=("list", "check", "test"))
    rules.add_argument("names", nargs="*", default=(), metavar="NAME", help="only these groups or rule ids")
    _model_flags(rules)
    _format_flag(rules, "text", "json")

    evaluate = command("eval", "compare ways of reviewing on past changes, with or without labels")
    cases = evaluate.add_mutually_exclusive_group()
    cases.add_argument("cases", type=Path, nargs="?", metavar="CASES", help="a JSON Lines file, one case a line")
    cases.add_argument(
        "--last", type=int, metavar="N", help="without CASES: how many of this clone's changes; default: 20"
    )
    evaluate.add_argument("--escaped", action="store_true", help="take the changes that later commits blame for a bug")
    evaluate.add_argument(
        "--arm",
        action="append",
        choices=("one-pass", "union", "corroborated", "workers", "investigator", "review"),
        help="only this way of reviewing; repeatable; default: all",
    )
    evaluate.add_argument("--dry-run", action="store_true", help="only list the cases; call no model")
    evaluate.add_argument("--clones", type=Path, metavar="DIR", help="where the cases' repositories are cloned")
    evaluate.add_argument(
        "--judge", metavar="PROVIDER:MODEL", help="the model that rates comments, or matches them to labels"
    )
    evaluate.add_argument("--half", choices=("tune", "test"), help="only one fixed half of the cases")
    mode = evaluate.add_mutually_exclusive_group()
    mode.add_argument("--rate", action="store_true", help="have the judge rate the comments even if there are labels")
    mode.add_argument("--votes", action="store_true", help="put the labelled comments themselves to the vote")
    _model_flags(evaluate)
    _format_flag(evaluate, "text", "json")

    stats = command("stats", "report what became of the findings on a repository's recent pull requests")
    stats.add_argument("repository", nargs="?", metavar="OWNER/NAME", help="default: GITHUB_REPOSITORY, then origin")
    stats.add_argument("--last", type=int, default=50, metavar="N", help="how many pull requests; default: 50")
    stats.add_argument("--bot", default="github-actions", metavar="LOGIN", help="who posted the findings")
    _format_flag(stats, "text", "json")

    learn = command("learn", "propose notes and rules from what a team dismissed and asked for in recent reviews")
    learn.add_argument("repository", nargs="?", metavar="OWNER/NAME", help="default: GITHUB_REPOSITORY, then origin")
    learn.add_argument("--last", type=int, default=100, metavar="N", help="how many pull requests; default: 100")
    learn.add_argument("--bot", default="github-actions", metavar="LOGIN", help="who posted the findings")
    learn.add_argument("--write", action="store_true", help="add the proposals to the working tree")
    _model_flags(learn)
    _format_flag(learn, "text", "json")

    decide = command("decide", "have a panel choose between options and write an ADR")
    decide.add_argument("question", metavar="QUESTION")
    decide.add_argument("--option", action="append", default=[], metavar="X", help="repeatable")
    decide.add_argument("--write", action="store_true", help="save the ADR in docs/adr/, after asking")

    deliberate = command("deliberate", "have a panel stress-test a claim about a change")
    deliberate.add_argument("question", metavar="QUESTION")
    deliberate.add_argument("--stress", action="store_true", help="add rounds in which one role sits out")
    deliberate.add_argument("--ledger", type=Path, metavar="DIR", help="write the ledger here as JSON Lines")
    deliberate.add_argument("--rounds", type=int, default=8, metavar="N", help="the round budget; default: 8")

    for panel in (decide, deliberate):
        panel.add_argument("--dry-run", action="store_true", help="show the plan and estimated cost; call no model")
        _change_flags(panel)
        _model_flags(panel)
        _format_flag(panel, "text", "json", "markdown")
    return parser


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Before Python 3.12, argparse takes no more of a list of positional arguments once a flag has come."""
    parser = build_parser()
    args, rest = parser.parse_known_args(argv)
    if rest and (args.command != "rules" or any(word.startswith("-") for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if rest:
        args.names = [*args.names, *rest]
    return args


def main(argv: Sequence[str] | None = None) -> int:
    args = _parse(argv)
    try:
        code: int = importlib.import_module(f"quorum_review.commands.{args.command}").run(args)
        sys.stdout.flush()
        return code
    except QuorumError as error:
        return _complain(str(error), error.exit_code)
    except KeyboardInterrupt:
        return _complain("interrupted", 130)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except Exception as error:
        if os.environ.get("QUORUM_REVIEW_DEBUG"):
            raise
        return _complain(f"unexpected {type(error).__name__}: {error} (QUORUM_REVIEW_DEBUG=1 shows where)", 3)


def _complain(message: str, code: int) -> int:
    from quorum_review.masking import credentials
    from quorum_review.render.escape import log_text

    print(log_text(credentials(os.environ)(f"quorum-review: {message}")), file=sys.stderr)
    return code


def run() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Most objects come from imports and live to the end, so searching them for garbage often, or at exit, is waste.
    gc.set_threshold(100_000)
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # else it searches every installed package for one
    code = main()
    gc.freeze()
    sys.exit(code)

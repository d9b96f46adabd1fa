"""The JSON report. Its fields are a contract (docs/output.md), so each is spelled out here."""

from typing import Any

from quorum_review.findings import INVESTIGATOR, Finding, Place, RuleSource, Vote
from quorum_review.report import Estimate, FileReport, Report, Synthesis, Usage, WorkerReport

VERSION = 1

Json = dict[str, Any]


def report_json(report: Report) -> Json:
    return {
        "version": VERSION,
        "status": report.status,
        "findings": [finding_json(finding) for finding in report.findings],
        "fixed": [{**finding_json(finding), "state": "fixed"} for finding in report.fixed],
        "dismissed": [{**finding_json(d.finding), "state": "dismissed", "reason": d.reason} for d in report.dismissed],
        "task": {"read": str(report.task.read), "answer": str(report.task.answer)} if report.task else None,
        "self_review": report.self_review,
        "set_aside": [{**finding_json(s.finding), "kind": s.kind, "reason": s.reason} for s in report.set_aside],
        "files": [_file(file) for file in report.files],
        "shards": [list(paths) for paths in report.shards],
        "workers": [_worker(worker) for worker in report.workers],
        "investigators": [_worker(investigator) for investigator in report.investigators],
        "discarded": list(report.discarded),
        "usage": usage_json(report.usage),
        "notes": list(report.notes),
        "suppressions": [{"path": s.path, "line": s.line, "rules": list(s.rules)} for s in report.suppressions],
        "synthesis": _synthesis(report.synthesis) if report.synthesis else None,
        "estimate": _estimate(report.estimate) if report.estimate else None,
        "patterns_only": report.patterns_only,
        "effort": report.effort,
        "fail_on": report.fail_on,
        "seconds": round(report.seconds, 3),
    }


def finding_json(finding: Finding) -> Json:
    return {
        "id": finding.id,
        "state": "new" if finding.is_new else "open",
        "thread_url": finding.thread_url,
        "rule": finding.rule,
        "group": finding.group,
        **_place(finding.place),
        "severity": finding.severity,
        "title": finding.title,
        "explanation": finding.explanation,
        "suggestion": finding.suggestion,
        "uncorroborated": finding.uncorroborated,
        "support": {
            "agreed": finding.support.agreed,
            "asked": finding.support.asked,
            "families": list(finding.support.families),
        },
        "quote": finding.place.quote,
        "also": [_place(place) for place in finding.also],
        "outside": [{**_place(place), "quote": place.quote} for place in finding.outside],
        "merged": [{**_place(other.place), "title": other.title} for other in finding.merged],
        "confidence": finding.confidence,
        "harm": finding.harm,
        "pattern": finding.by_pattern,
        "investigator": INVESTIGATOR in finding.support.workers,
        "disputed": finding.disputed,
        "vote": _vote(finding.vote) if finding.vote else None,
        "overflow": finding.overflow,
        "rule_source": _source(finding.source) if finding.source else None,
    }


def usage_json(usage: Usage) -> Json:
    return {
        "calls": usage.calls,
        "input_tokens": usage.input_tokens,
        "output_tokens": usage.output_tokens,
        "cost_usd": _dollars(usage.cost_usd),
        "list_price_usd": _dollars(usage.list_price_usd),
        "replayed": usage.replayed,
        "waiting": usage.waiting,
        "models": list(usage.models),
    }


def _dollars(amount: float | None) -> float | None:
    return None if amount is None else round(amount, 8)


def _place(place: Place) -> Json:
    return {"path": place.path, "line": place.line, "end_line": place.end_line, "side": place.side}


def _source(source: RuleSource) -> Json:
    return {"path": source.path, "line": source.line, "builtin": source.builtin}


def _vote(vote: Vote) -> Json:
    ballots = [
        {"verdict": b.verdict, "reason": b.reason, "evidence": b.evidence, "model": b.model, "family": b.family}
        for b in vote.ballots
    ]
    return {"outcome": vote.outcome, "ballots": ballots}


def _file(file: FileReport) -> Json:
    return {"path": file.path, "reviewed": file.reviewed, "reason": file.reason, "missed": file.missed}


def _worker(worker: WorkerReport) -> Json:
    return {
        "name": worker.name,
        "shard": worker.shard,
        "model": worker.model,
        "family": worker.family,
        "groups": list(worker.groups),
        "rules": worker.rules,
        "status": worker.status,
        "reason": worker.reason,
        "findings": worker.findings,
        "seconds": round(worker.seconds, 3),
    }


def _synthesis(synthesis: Synthesis) -> Json:
    conflicts = [{"between": list(c.between), "winner": c.winner, "tension": c.tension} for c in synthesis.conflicts]
    return {"summary": synthesis.summary, "conflicts": conflicts, "brief": list(synthesis.brief)}


def _estimate(estimate: Estimate) -> Json:
    return {"calls": estimate.calls, "input_tokens": estimate.input_tokens, "cost_usd": _dollars(estimate.cost_usd)}

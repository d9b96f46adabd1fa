"""Every import path and name that a release had and the code no longer uses. They keep working from these tables."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

_PACKAGE = "quorum_review."

# A module of a release, and the modules that now hold its names. The old module may still exist beside them.
MOVED = {
    "ensemble.anchor": "ensemble.observe.anchor scope.view.diff_anchors",
    "ensemble.claim": "ensemble.voting.claim",
    "ensemble.draft": "ensemble.merge.draft",
    "ensemble.editor": "ensemble.merge.editor",
    "ensemble.fanout": "ensemble.workers.fanout ensemble.workers.schedule",
    "ensemble.filing": "ensemble.observe.from_model",
    "ensemble.filters": "ensemble.merge.filters",
    "ensemble.fixes": "ensemble.voting.fixes",
    "ensemble.grouping": "ensemble.merge.apply_edits",
    "ensemble.hits": "ensemble.observe.from_patterns",
    "ensemble.investigator": "ensemble.workers.investigator",
    "ensemble.novelty": "ensemble.observe.new_matches",
    "ensemble.observe": "ensemble.observe.from_model ensemble.observe.from_patterns",
    "ensemble.plan": "ensemble.workers.assign",
    "ensemble.reading": "ensemble.workers.reading",
    "ensemble.reduce": "ensemble.merge.reduce",
    "ensemble.rounds": "ensemble.lookup_rounds",
    "ensemble.scheduling": "ensemble.workers.schedule",
    "ensemble.similarity": "similarity",
    "ensemble.suggestion": "ensemble.observe.suggestion",
    "ensemble.synthesis": "ensemble.merge.synthesis",
    "ensemble.tally": "ensemble.voting.ballots",
    "ensemble.verify": "ensemble.voting.stage",
    "ensemble.vote": "ensemble.voting.ballots",
    "ensemble.worker": "ensemble.workers.worker",
    "github.address": "github.api.address",
    "github.archive": "github.remote.archive",
    "github.client": "github.api.client",
    "github.code": "history.relocate",
    "github.command": "github.comments.slash_command",
    "github.context": "history.nearby_edits",
    "github.conversation": "github.comments.conversation github.comments.read",
    "github.events": "github.action.events",
    "github.files": "github.remote.repository",
    "github.flow": "github.action.review_pull history.reconcile",
    "github.handler": "github.action.dispatch",
    "github.inputs": "github.action.settings",
    "github.markers": "github.comments.markers history.records",
    "github.mending": "history.recheck_fixed",
    "github.objection": "github.action.objection",
    "github.objects": "github.api.git_objects",
    "github.outcome": "github.comments.outcome report",
    "github.panel_answer": "github.action.panel_command",
    "github.paraphrases": "history.human_comments",
    "github.patches": "github.remote.patches",
    "github.posting": "github.comments.write",
    "github.publish": "github.comments.sync",
    "github.pull": "github.remote.pull_request",
    "github.recognition": "history.match",
    "github.recount": "history.stored_report",
    "github.remarks": "history.human_comments",
    "github.replies": "github.comments.reply_text",
    "github.runner": "github.action.outputs",
    "github.search": "github.remote.search",
    "github.settings": "github.action.settings",
    "github.state": "history.records github.comments.read",
    "github.status": "github.comments.commit_status",
    "github.target": "github.comments.target",
    "github.texts": "scope.lookup.text_store",
    "github.tracking": "history.update",
    "github.tree": "github.api.git_objects",
    "github.waiting": "github.action.on_request_only",
    "measure.arms": "measure.matching",
    "models.anthropic_api": "models.sdk.anthropic_api",
    "models.asker": "models.retry.bad_replies",
    "models.budget": "models.run.budget",
    "models.caching": "models.protocol.prompt_cache",
    "models.call": "models.types",
    "models.caller": "models.retry.failed_requests",
    "models.catalog": "models.providers.catalog",
    "models.certificates": "certificates",
    "models.clients": "models.sdk.clients",
    "models.clock": "models.run.clock",
    "models.clouds": "models.providers.clouds",
    "models.connection": "models.retry.provider_state",
    "models.dialect": "models.protocol.capabilities",
    "models.faults": "models.protocol.errors",
    "models.journal": "models.run.call_log",
    "models.lineup": "models.providers.lineup",
    "models.loading": "models.sdk.preload",
    "models.logins": "models.sdk.cloud_logins",
    "models.openai_api": "models.sdk.openai_api",
    "models.pace": "models.retry.rate_limit",
    "models.patience": "models.retry.give_up",
    "models.prices": "models.run.prices",
    "models.providers": "models.providers.endpoints",
    "models.reasoning": "models.protocol.output_tokens",
    "models.red_flags": "models.protocol.validate_reply",
    "models.rejections": "models.retry.refusals",
    "models.room": "models.protocol.output_tokens",
    "models.schema": "models.protocol.json_schema",
    "models.stored": "models.run.stored_replies",
    "models.suspicion": "models.retry.give_up",
    "models.transport": "models.sdk.http",
    "models.truncation": "models.protocol.reply",
    "models.wire": "models.protocol.reply",
    "panel.comment": "github.action.panel_command",
    "render.annotations": "github.action.outputs",
    "render.markdown": "render.links render.comment",
    "rulebook.coderabbit": "rulebook.conventions.files",
    "rulebook.config_file": "rulebook.settings.config_file",
    "rulebook.convention_files": "rulebook.conventions.files",
    "rulebook.conventions": "rulebook.conventions.importer",
    "rulebook.credentials": "rulebook.patterns.credentials",
    "rulebook.cues": "rulebook.conventions.word_lists",
    "rulebook.examples": "rulebook.formats.examples",
    "rulebook.exemptions": "rulebook.patterns.matching",
    "rulebook.linters": "rulebook.patterns.noqa",
    "rulebook.markdown": "rulebook.formats.passages",
    "rulebook.markdown_rules": "rulebook.formats.markdown_rules",
    "rulebook.match": "rulebook.rule",
    "rulebook.names": "rulebook.rule",
    "rulebook.overrides": "rulebook.settings.overrides",
    "rulebook.path_kinds": "path_kinds",
    "rulebook.patterns": "rulebook.patterns.matching",
    "rulebook.problems": "rulebook.settings.problems",
    "rulebook.prose": "rulebook.conventions.classify",
    "rulebook.regexes": "rulebook.patterns.regexes",
    "rulebook.retired": "rulebook.settings.overrides",
    "rulebook.rule_file": "rulebook.formats.yaml_schema",
    "rulebook.scopes": "rulebook.settings.path_globs",
    "rulebook.suppress": "rulebook.patterns.ignore_comment",
    "rulebook.trees": "rulebook.patterns.ast_grep",
    "rulebook.validation": "rulebook.settings.validation",
    "rulebook.yaml_file": "rulebook.settings.yaml_file",
    "rulebook.yaml_rules": "rulebook.formats.yaml_rules",
    "scope.bulk": "scope.select.generated",
    "scope.contents": "scope.patch.encodings",
    "scope.context": "scope.view.file_view",
    "scope.coverage": "scope.select.reviewed_keys",
    "scope.definitions": "scope.lookup.definitions",
    "scope.excerpts": "scope.lookup.excerpts",
    "scope.hunks": "scope.patch.hunks",
    "scope.literals": "scope.lookup.text_store",
    "scope.lookup": "scope.lookup.requests",
    "scope.notebook": "scope.view.notebook",
    "scope.outline": "scope.view.file_view",
    "scope.patch_forms": "scope.patch.other_formats",
    "scope.patchfile": "scope.patch.repair",
    "scope.search": "scope.lookup.text_store",
    "scope.secrets": "scope.view.secrets",
    "scope.selection": "scope.select.files",
    "scope.symbols": "scope.lookup.callers",
    "scope.trim": "scope.patch.size_limit",
    "scope.wanted": "scope.select.files",
}

# By today's module, the old and the new name. A dot marks a member of a class, under that class's present name.
RENAMED: dict[str, dict[str, str]] = {
    "accounting": {"Attendance": "FileReaders"},
    "ensemble.lookup_rounds": {"Allowance": "LookupLimits", "Inquiry": "LookupResult"},
    "ensemble.workers.worker": {"sorted_out": "split_discarded"},
    "github.action.review_pull": {"Caller": "Invocation"},
    "github.comments.commit_status": {"Gate": "CommitStatus"},
    "history.recheck_fixed": {"look_again": "recheck_findings"},
    "history.reconcile": {"code_of": "locator_for"},
    "history.records": {"Stored.but": "updated", "Spot.rival": "closest_copy"},
    "history.relocate": {"Code": "FindingLocator", "FindingLocator.among_copies": "with_copies_counted"},
    "history.update": {
        "until_read": "keep_open_if_file_unreviewed",
        "carry_votes": "carry_set_aside",
        "settle": "add_findings",
    },
    "models.protocol.capabilities": {"Dialect": "Capabilities", "first_dialect": "assumed_capabilities"},
    "models.protocol.errors": {"PASSING": "TEMPORARY"},
    "models.protocol.output_tokens": {"Room": "OutputCap"},
    "models.providers.lineup": {"Roster": "AvailableModels"},
    "models.retry.bad_replies": {"Asker": "ReplyRetrier"},
    "models.retry.failed_requests": {"Caller": "RequestRetrier", "RequestRetrier.journal": "call_log"},
    "models.retry.give_up": {
        "Suspicion": "FailureHistory",
        "check_for": "health_check_for",
        "Patience": "WaitLimit",
        "FailureHistory.calls_for_a_check": "needs_health_check",
        "WaitLimit.runs_out": "is_reached",
    },
    "models.retry.provider_state": {
        "Connection": "ProviderState",
        "ProviderState.dialect": "capabilities",
        "ProviderState.note_hold": "note_delay",
    },
    "models.retry.rate_limit": {"Pace": "RateLimiter", "Hold": "Delay"},
    "models.retry.refusals": {"Rejections": "RefusalHistory"},
    "models.run.call_log": {"Journal": "CallLog"},
    "models.run.stored_replies": {"Slot": "ReplyFiles"},
    "panel.sitting": {"Sitting": "PanelRun", "Conduct": "RunSummary"},
    "rulebook.patterns.matching": {"Hit": "Match"},
    "rulebook.settings.config_file": {"ConfigFile.sheet": "document"},
    "rulebook.settings.yaml_file": {"Sheet": "YamlDocument", "read_sheets": "read_documents"},
    "scope.view.file_view": {"Caller": "CallSite"},
}


def install() -> None:
    sys.meta_path.insert(0, _Finder())


class _Finder:
    """Steps in only for the modules in the tables, and imports nothing until an old name is asked for."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        short = name.removeprefix(_PACKAGE)
        if short == name or (short not in MOVED and short not in RENAMED):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.loader is None:
            spec = ModuleSpec(name, None)
        loader: Any = _Loader(spec.loader)
        spec.loader = loader
        return spec


class _Loader:
    """Runs the module, if it still exists, and then gives it its old names."""

    def __init__(self, below: Any) -> None:
        self._below = below

    def __getattr__(self, name: str) -> Any:
        return getattr(self._below, name)

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if self._below:
            self._below.exec_module(module)
        short = module.__name__.removeprefix(_PACKAGE)
        vars(module)["__getattr__"] = lambda name: _old_name(module, short, name)
        for old, new in RENAMED.get(short, {}).items():
            if "." in old:
                owner, _, member = old.partition(".")
                setattr(getattr(module, owner), member, _Member(new))


class _Member:
    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type) -> Any:
        if instance is None:
            return getattr(owner, self._name, self)  # a field has no value on its class
        return getattr(instance, self._name)


def _old_name(module: ModuleType, short: str, name: str) -> Any:
    homes = MOVED.get(short, "").split()
    if name == "__all__":
        modules = {short: module} | {home: import_module(_PACKAGE + home) for home in homes}
        names = [key for home, found in modules.items() for key in (*vars(found), *RENAMED.get(home, ()))]
        return [key for key in names if not key.startswith("_") and "." not in key]
    if new := RENAMED.get(short, {}).get(name):
        return getattr(module, new)
    # `from package import module` asks for the name first, and must not load the package's other modules.
    if not name.startswith("__") and not PathFinder.find_spec(name, vars(module).get("__path__", ())):
        for home in (import_module(_PACKAGE + home) for home in homes):
            if hasattr(home, name):
                return getattr(home, name)
    raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

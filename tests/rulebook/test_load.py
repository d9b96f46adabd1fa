from dataclasses import dataclass, field

import pytest

from quorum_review.repository import MemoryRepository
from quorum_review.rulebook.load import builtin_rules, load_config, load_rulebook
from support.rulebooks import CONFIG, RULES, own_rules, refusal, repository, rulebook

ONE = "group: money\nrules:\n  - {id: cents, check: Amounts are cents.}\n"
SECRET = next(rule for rule in builtin_rules() if rule.pattern and rule.pattern.secret)


def test_with_no_files_the_builtin_packs_are_in_force():
    book = rulebook({})
    assert {"logic", "concurrency", "errors", "security", "contracts", "performance"} <= set(book.groups)
    assert all(rule.source.builtin and rule.source.path.startswith("rules/") for rule in book.rules)


def test_files_merge_by_group_and_other_files_are_passed_over():
    files = {
        RULES: ONE,
        ".github/review-rules/more/MONEY.YAML": "rules: [{id: rates, check: x}]",
        ".github/review-rules/money.md": "- Refunds are bounded.",
        ".github/review-rules/empty.yml": "",
        ".github/review-rules/README.md": "These are our rules.",
        ".github/review-rules/._team.yml": b"\0\5",
        ".github/review-rules/team.yml.bak": "[",
    }
    assert [rule.group for rule in own_rules(files)] == ["money"] * 3


def test_a_repeated_id_names_both_places():
    other = ".github/review-rules/z.yml"
    assert refusal({RULES: ONE, other: f"\n{ONE}"}) == f"{other}:4: the id `money/cents` is already used at {RULES}:3"


def test_mistakes_in_the_config_and_in_rule_files_come_together():
    message = refusal({CONFIG: "efort: low", RULES: "rulez: []"})
    assert f"{CONFIG}:1" in message
    assert f"{RULES}:1" in message


def test_a_rule_replaces_the_builtin_with_its_id_and_secrets_stay_masked():
    book = rulebook({RULES: f"group: {SECRET.group}\nrules: [{{id: {SECRET.id}, check: Ours.}}]"})
    assert [rule.check for rule in book.rules if rule.id == SECRET.id] == ["Ours."]
    assert SECRET in book.secrets


def test_a_disabled_secret_pattern_still_masks():
    book = rulebook({CONFIG: f"disable: {SECRET.id}"})
    assert SECRET not in book.rules
    assert SECRET in book.secrets


def test_one_read_for_the_config_and_one_for_all_rules():
    @dataclass(frozen=True)
    class Counting(MemoryRepository):
        reads: list = field(default_factory=list)

        def read(self, paths):
            self.reads.append(sorted(paths))
            return super().read(paths)

    files = {CONFIG: "", RULES: ONE, "AGENTS.md": "Never log tokens.", "CLAUDE.md": "@AGENTS.md", "a.py": ""}
    repo = Counting(repository(files).files)
    load_rulebook(repo, load_config(repo))
    assert repo.reads[1:] == [[RULES, "AGENTS.md", "CLAUDE.md"]]


@pytest.mark.parametrize(
    ("path", "content", "expected"),
    [
        (f"{RULES}.txt", ONE, "ends in .yml"),
        (".github/review-rules", "../common/rules", "symbolic link"),
        (".github/review-rules/a.md", "# Never log a token", "No rules in"),
    ],
)
def test_rules_that_cannot_be_read_as_meant_are_noted(path, content, expected):
    (note,) = rulebook({path: content}).notes
    assert expected in note


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("text", ["", "- Größe is “créé” in a café."])
def test_a_known_encoding_is_not_noted(encoding, text):
    assert rulebook({".github/review-rules/a.md": text.encode(encoding)}).notes == ()


@pytest.mark.parametrize("path", [".github/review-rules/a.md", "AGENTS.md"])
@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1251", "Никогда не храните деньги в дробях."),
        ("gbk", "金额一律使用整数，禁止使用浮点数。"),
        ("cp932", "金額は整数で保存すること。"),
    ],
)
def test_a_legacy_code_page_is_decoded(path, encoding, text):
    found = rulebook({path: f"- {text}\r\n".encode(encoding)})
    assert ([rule.check for rule in found.rules if not rule.source.builtin], found.notes) == ([text], ())


@pytest.mark.parametrize("path", [CONFIG, RULES])
def test_a_symbolic_link_is_named_as_one(path):
    assert "symbolic link" in refusal({path: "../common/review.yml"})

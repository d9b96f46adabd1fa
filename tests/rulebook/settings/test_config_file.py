import re
from pathlib import Path

import pytest

from quorum_review.config import Config, GroupConfig, Voting
from quorum_review.errors import UsageError
from quorum_review.repository import MemoryRepository
from quorum_review.rulebook.load import load_config
from support.rulebooks import CONFIG, refusal, repository


def config(text):
    return load_config(repository({CONFIG: text}))


@pytest.mark.parametrize("text", ["", "# nothing\n", "---\n", "\ufeff", "disable:\neffort:\n"])
def test_an_empty_config_is_the_default(text):
    assert config(text) == Config()


def test_values_as_people_write_them():
    found = config("effort: HIGH\ndrafts: Yes\nlanguage: no\nignore: ./docs/*.{md,rst}\nmodels: a:b, c:d:7b\n")
    assert (found.effort, found.drafts, found.language) == ("high", True, "Norwegian")
    assert (found.ignore, found.models) == (("/docs/*.md", "/docs/*.rst"), ("a:b", "c:d:7b"))


@pytest.mark.parametrize("written", ["4,000,000", "4_000_000", "4 000 000"])
def test_digits_may_be_grouped(written):
    assert config(f"max_input_tokens: {written}").max_input_tokens == 4_000_000


def test_a_group_takes_the_voting_keys_that_it_leaves_out():
    assert config("vote: {k: 3}\ngroups: {Logic: {vote: {strategy: Majority}}}").voting("logic") == Voting(
        strategy="majority", k=3
    )


def test_every_mistake_is_reported_at_once():
    message = refusal({CONFIG: "efort: low\nfail_on: hgih\nmax_comments: many\ngroups:\n  logic: {vote: {stratgy: x}}"})
    assert message.split("\n")[1:] == [
        f"{CONFIG}:1: unknown key `efort`; did you mean `effort`?",
        f"{CONFIG}:2: `fail_on` cannot be `hgih`; did you mean `high`?",
        f"{CONFIG}:3: `max_comments` must be a whole number, not `many`",
        f"{CONFIG}:5: unknown key `stratgy`; did you mean `strategy`?",
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("- effort", ":1: the file must be a mapping"),
        ("ignore:\n  - ok\n  - 'src/[a'", ":3: the glob `src/[a`"),
        ("models: gpt-6-luna", "`provider:model`"),
        ("max_cost_usd: 1,500", "must be a number"),
        ("max_input_tokens: 4,00", "must be a whole number"),
        ("max_cost_usd: -1", "greater than or equal to 0"),
        ("effort: low\n---\neffort: max", ":3: a config is one YAML document"),
    ],
)
def test_refusals(text, cause):
    assert cause in refusal({CONFIG: text})


@pytest.mark.parametrize("key", ["providers", "openai_base_url", "ANTHROPIC_API_KEY", "endpoint", "github-token"])
def test_endpoints_and_keys_are_refused_without_showing_the_value(key):
    message = refusal({CONFIG: f"{key}: hunter2hunter2"})
    assert "action inputs" in message
    assert "hunter2" not in message


def test_the_yaml_ending_works_but_not_beside_yml():
    files = {".github/quorum-review.yaml": "effort: low"}
    assert load_config(repository(files)).effort == "low"
    assert "keep one" in refusal({**files, CONFIG: ""})


def test_a_named_config_replaces_the_usual_one_and_must_exist(tmp_path):
    repo = repository({CONFIG: "effort: low", "ci/review.yml": "effort: high"})
    (tmp_path / "mine.yml").write_text("effort: max")
    assert load_config(repo, "./ci/review.yml").effort == "high"
    assert load_config(repo, None, tmp_path / "mine.yml").effort == "max"
    with pytest.raises(UsageError, match=r"absent\.yml does not exist"):
        load_config(repo, "absent.yml")
    with pytest.raises(UsageError, match="cannot be read"):
        load_config(repo, None, tmp_path / "absent.yml")


def test_a_config_too_large_to_fetch_is_not_taken_for_no_config():
    class Withholding(MemoryRepository):
        def read(self, paths):
            return {}

    with pytest.raises(UsageError, match="larger than"):
        load_config(Withholding({CONFIG: b""}))


def test_the_docs_cover_every_key():
    page = (Path(__file__).parents[3] / "docs/configuration.md").read_text(encoding="utf-8")
    documented = {name.rpartition(".")[2] for name in re.findall(r"`([\w.<>]+)`", page)}
    assert {*Config.model_fields, *Voting.model_fields, *GroupConfig.model_fields} <= documented

import pytest

from quorum_review.limits import MAX_CONVENTION_FILES
from quorum_review.rulebook.load import check_rulebook
from support.rulebooks import CONFIG, RULES, checks, own_rules, refusal, repository, rulebook

RULE = "- Never log a token.\n"


def sources(files):
    return [rule.source.path for rule in own_rules(files)]


@pytest.mark.parametrize("claude", [RULE, "* **never** log a token", "AGENTS.md", "@AGENTS.md\n", "../outside.md"])
def test_a_copy_or_pointer_adds_nothing(claude):
    assert sources({"AGENTS.md": RULE, "CLAUDE.md": claude}) == ["AGENTS.md"]


def test_a_repeat_stays_only_where_it_covers_other_files():
    files = dict.fromkeys(("api/AGENTS.md", "api/v2/AGENTS.md", "web/AGENTS.md"), RULE)
    assert sources(files) == ["api/AGENTS.md", "web/AGENTS.md"]
    assert sources({**files, ".cursorrules": RULE}) == [".cursorrules"]
    assert sources({**files, RULES: "rules: [{id: a, check: Never log a token.}]"}) == [RULES]


@pytest.mark.parametrize("pointer", ["../docs/style.md", "See @../docs/style.md for more."])
def test_a_pointer_to_another_file_is_followed_and_keeps_its_scope(pointer):
    (rule,) = own_rules({"web/CLAUDE.md": pointer, "docs/style.md": f"\n{RULE}"})
    assert (rule.source.path, rule.source.line, rule.scopes) == ("docs/style.md", 2, (("/web/**",),))


def test_a_link_to_a_narrower_file_widens_it_and_a_mention_does_not():
    for pointer, everywhere in ((".github/AGENTS.md", True), ("@.github/AGENTS.md", False)):
        (rule,) = own_rules({"CLAUDE.md": pointer, ".github/AGENTS.md": RULE})
        assert rule.applies_to("a.py") == everywhere


def test_a_link_does_not_widen_a_file_that_names_its_paths():
    files = {".claude/rules/a.md": "../../.cursor/rules/a.mdc", ".cursor/rules/a.mdc": f"---\nglobs: *.py\n---\n{RULE}"}
    assert [rule.scopes for rule in own_rules(files)] == [(("*.py",),)]


def test_folders_that_point_at_one_file_each_get_its_rules():
    rules = own_rules({"api/CLAUDE.md": "@../style.md", "web/AGENTS.md": "../style.md", "style.md": RULE})
    assert {rule.scopes for rule in rules} == {(("/api/**",),), (("/web/**",),)}


def test_groups_come_from_headings():
    text = f"# CLAUDE.md\n{RULE}## 2. C++ (core)\n- Never throw.\n"
    assert [rule.group for rule in own_rules({"CLAUDE.md": text})] == ["claude", "cpp"]


def test_the_cap_keeps_review_files_then_demands_from_every_file_and_says_what_it_cut():
    files = {
        CONFIG: "max_convention_rules: 4",
        "AGENTS.md": "- Jobs are idempotent.\n" + "".join(f"- Never call f{n}.\n" for n in range(5)),
        "api/AGENTS.md": RULE,
        "web/REVIEW.md": "- Amounts are cents.",
    }
    assert checks(files) == ["Never call f0.", "Never call f1.", "Amounts are cents.", "Never log a token."]
    assert rulebook(files).notes == ("4 convention rules did not fit `max_convention_rules` (4): 4 from AGENTS.md.",)


def test_disabled_rules_take_no_room():
    files = {CONFIG: "max_convention_rules: 1\ndisable: old", "AGENTS.md": f"# Old\n- Never call f.\n# New\n{RULE}"}
    assert (checks(files), rulebook(files).notes) == (["Never log a token."], ())


def test_importing_can_be_switched_off():
    assert sources({CONFIG: "conventions: off", "AGENTS.md": RULE}) == []


@pytest.mark.parametrize(
    "broken", [b"\x89PNG\0\0\1", b"x" * (2**20 + 1), b"x\n" * 10_002], ids=["binary", "large", "long"]
)
def test_a_broken_file_is_noted_and_the_others_load(broken):
    files = {"AGENTS.md": broken, "CLAUDE.md": RULE}
    assert sources(files) == ["CLAUDE.md"]
    assert rulebook(files).notes[0].startswith("AGENTS.md was not imported")


def test_files_past_the_limit_are_named():
    (note,) = rulebook({f"p{n:03}/AGENTS.md": "" for n in range(MAX_CONVENTION_FILES + 1)}).notes
    assert f"p{MAX_CONVENTION_FILES}/AGENTS.md" in note


def test_whole_files_are_given_for_the_paths_they_cover_the_most_specific_first():
    files = {
        "AGENTS.md": "Acme is a shop.",
        "CLAUDE.md": "Acme is a shop.\n",
        "api/AGENTS.md": "The API.",
        "api/v2/CLAUDE.md": "../../docs/v2.md",
        "docs/v2.md": "Version two.",
        "web/AGENTS.md": "The site.",
        ".cursor/rules/py.mdc": "---\nglobs: *.py\n---\nPython.",
    }
    found = rulebook(files).conventions_for(iter(["README.md", "api/v2/a.py"]))
    assert [one.path for one in found] == ["docs/v2.md", "api/AGENTS.md", ".cursor/rules/py.mdc", "AGENTS.md"]
    assert all(one.text == files[one.path] for one in found)
    assert rulebook({**files, CONFIG: "conventions: false"}).conventions_for(["a.py"]) == ()


def test_a_file_that_gives_no_rule_is_noted():
    (note,) = rulebook({"AGENTS.md": RULE, "web/AGENTS.md": "Run `make` first."}).notes
    assert note.startswith("No rules in web/AGENTS.md:")


@pytest.mark.parametrize("text", ["", RULE, "@AGENTS.md", "AGENTS.md", "See [the guide](AGENTS.md)."])
def test_a_copy_or_signpost_is_not_noted(text):
    assert rulebook({"AGENTS.md": RULE, "CLAUDE.md": text}).notes == ()


def test_ids_from_the_first_release_stay_valid_whether_or_not_they_are_imported():
    text = f"## Logs\n{RULE}## Failures\n- Never skip past a failing test run\n"
    dropped = "failures/never-skip-past-failing-9ca4"
    config = (
        f"disable: {dropped}\nseverity: {{{dropped}: low}}\npaths: {{failures: a}}\ngroups: {{failures: {{tier: mid}}}}"
    )
    files = {"AGENTS.md": text, CONFIG: config}
    assert [rule.id for rule in own_rules(files)] == ["logs/never-log-token-fe0b"]
    assert check_rulebook(repository(files), None, None).notes == rulebook(files).notes == ()
    assert "no group or rule" in refusal({**files, CONFIG: "disable: failures/other-0000"})


@pytest.mark.parametrize("text", ["- Never log {}.", "- Never log the deploy job's token, {}.", "# {}\n- Never throw."])
def test_a_secret_is_masked_in_a_rule_and_its_id(text):
    noise = "q7Zk2Lw9Xv4Nb8Rt1Yh6Jm3Pc5Df0GsAeUiK"
    (rule,) = own_rules({"AGENTS.md": text.format("gh" + "p_" + noise)})
    assert noise[:8].lower() not in f"{rule.id} {rule.check}".lower()

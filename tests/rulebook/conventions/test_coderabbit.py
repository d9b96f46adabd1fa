import pytest

from support.rulebooks import own_rules, rulebook

NAME = ".coderabbit.yaml"
TEXT = """\
reviews:
  profile: chill
  path_instructions:
    - path: "api/**/*.@(py|pyi)"
      instructions: |
        - Check that each handler takes a tenant.
        - Run `make test` afterwards.
        - Never log a token.
    - path: "**/*.{js,ts}"
      instructions: Prices must go through the formatter.
"""


@pytest.mark.parametrize("name", [NAME, ".coderabbit.yml"])
def test_each_instruction_is_a_rule_for_its_paths(name):
    paths = ("api/v1/a.py", "web/a.ts", "a.py")
    found = {rule.source.line: list(filter(rule.applies_to, paths)) for rule in own_rules({name: TEXT})}
    assert found == {6: ["api/v1/a.py"], 8: ["api/v1/a.py"], 10: ["web/a.ts"]}


def test_only_the_instructions_for_the_changed_paths_are_given_whole():
    (found,) = rulebook({NAME: TEXT}).conventions_for(["web/a.ts"])
    assert (found.path, found.text) == (NAME, "Prices must go through the formatter.")


def test_a_rule_that_markdown_also_gives_keeps_that_id():
    markdown = {"api/AGENTS.md": "- Never log a token."}
    wider = "reviews: {path_instructions: [{path: '**', instructions: Never log a token.}]}"
    assert own_rules(markdown)[0] in own_rules({**markdown, NAME: wider})


@pytest.mark.parametrize("text", ["", "language: en", "reviews: on", "- a", "reviews: {path_instructions: []}"])
def test_a_file_of_other_settings_is_passed_over_in_silence(text):
    assert (own_rules({NAME: text}), rulebook({NAME: text}).notes) == ([], ())


@pytest.mark.parametrize("entry", ["text", "path: a", "{path: 'a[', instructions: Never throw.}"])
def test_a_broken_entry_is_noted_and_the_others_load(entry):
    files = {NAME: f"{TEXT}    - {entry}\n"}
    assert len(own_rules(files)) == 3
    assert rulebook(files).notes[0].startswith(f"{NAME}:11 was not imported")


def test_invalid_yaml_is_noted():
    assert rulebook({NAME: "reviews: ["}).notes[0].startswith(f"{NAME} was not imported: line 1")

import pytest

from support.local_review import OVERSOLD, PATH, reporting

WEB_ONLY = "group: web\npaths: [web/]\nrules:\n  - {id: negative, check: Stock is never negative.}\n"


def review(local, rule, words=None, **config):
    shop = local(base={".github/review-rules/web.yml": WEB_ONLY})
    shop.worker = lambda call: {
        "findings": [OVERSOLD | {"rule": rule, "group": rule.partition("/")[0]} | (words or {})]
    }
    return shop.review(**config).report


@pytest.mark.parametrize("rule", ["tests/flaky", "logic/off-by-one", "numbers/negative-index-edge"])
def test_a_rule_that_is_not_in_force_for_the_file_gives_way_to_one_that_fits(local, rule):
    assert [finding["rule"] for finding in review(local, rule)["findings"]] == ["logic/boundary"]


@pytest.mark.parametrize(
    ("rule", "config"),
    [
        ("web/negative", {}),
        ("logic/boundary", {"disable": ["logic/boundary"]}),
        ("logic/boundary", {"paths": {"logic": ["web/"]}}),
        ("style/naming", {"words": {"title": "Ugly", "explanation": "Prettify."}}),
    ],
)
def test_what_a_team_keeps_from_a_file_or_fits_nothing_is_discarded_and_counted_once(local, rule, config):
    report = review(local, rule, **config)
    assert (report["findings"], len(report["discarded"])) == ([], 1)


def test_no_findings_does_not_hide_a_discarded_one(local):
    shop = local()
    shop.worker = reporting(OVERSOLD | {"path": f"not/{PATH}.bak"})
    assert "discarded" in shop.command("review", "--base", "main").out.lower()

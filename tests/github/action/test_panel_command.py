import pytest


@pytest.mark.parametrize("keys", [True, False])
def test_a_dry_run_is_answered_on_the_pull_request_and_asks_no_model(shop, keys):
    bot = shop()
    run = bot.say("/review decide --dry-run Cents or Decimal?", keys=keys)
    assert (run.code, run.outputs["status"], bot.prompts, bot.hub.statuses) == (0, "skipped", [], [])
    assert "### Cents or Decimal?\n- **Dry run:**" in bot.summary

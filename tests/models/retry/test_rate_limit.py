import math

import pytest

from quorum_review.models.protocol.errors import Fault
from support.busy_provider import FIRST, SECOND, Provider, Task, scenario, simulate

ALWAYS = ((0, math.inf),)


@pytest.mark.parametrize("seed", [*range(30), 651, 756, 856, 1643])
def test_work_that_the_limit_admits_in_half_the_deadline_is_completed_with_few_refusals(seed):
    outcome = simulate(*scenario(seed))
    assert outcome.unanswered == []
    assert outcome.refused <= 2 * outcome.answered


def test_the_pace_recovers_after_an_outage():
    outcome = simulate([[Task()] * 48], [Provider(outages=((0, 12),))])
    assert outcome.complete
    assert outcome.seconds < 12 + 3 * 10 + 10
    assert outcome.refused == 16 + 3


def test_an_outage_is_waited_out_until_shortly_before_the_deadline():
    assert simulate([[Task()] * 6], [Provider(outages=((0, 560),))]).complete


def test_an_endless_outage_gets_few_requests_and_is_named():
    outcome = simulate([[Task()] * 100], [Provider(outages=ALWAYS)])
    assert all("is down or overloaded (HTTP 529)" in result.message for result in outcome.results)
    assert outcome.refused < 16 + 25


def test_a_permanent_fault_stops_all_work_at_once():
    outcome = simulate([[Task()] * 100], [Provider(outages=ALWAYS, outage_fault=Fault("key", status=401))])
    assert (outcome.refused, round(outcome.seconds)) == (16, 0)


@pytest.mark.parametrize(
    ("busy", "reported"),
    [
        ({"outages": ALWAYS}, {"first:a is down or overloaded (HTTP 529), so work was moved."}),
        ({"capacity": 1000, "per_second": 10}, set()),
    ],
    ids=["down", "slow"],
)
def test_work_moves_to_a_provider_that_is_free(busy, reported):
    outcome = simulate([[Task()] * 40, [Task("verifier")] * 4], [Provider(**busy), Provider()])
    assert outcome.complete
    assert outcome.seconds < 120
    assert {failure.message for failure in outcome.passed} == reported


def test_two_providers_under_a_steady_limit_lose_nothing():
    outcome = simulate([[Task()] * 60], [Provider(capacity=3000, per_second=120) for _ in range(2)])
    assert (outcome.complete, outcome.passed) == (True, [])
    assert outcome.refused <= 2 * outcome.answered


def test_a_short_outage_moves_nothing():
    outcome = simulate([[Task()] * 6], [Provider(outages=((0, 12),)), Provider()])
    assert {result.model for result in outcome.results} == {FIRST}


@pytest.mark.parametrize(("ends", "model"), [((200, math.inf), FIRST), ((math.inf, 200), SECOND)])
def test_when_both_are_down_work_goes_to_the_one_that_comes_back(ends, model):
    outcome = simulate([[Task()] * 6], [Provider(outages=((0, end),)) for end in ends])
    assert {result.model for result in outcome.results} == {model}
    assert outcome.complete
    assert outcome.refused < 40


def test_work_returns_to_a_busy_provider_when_the_other_has_a_bad_key():
    providers = [Provider(outages=((0, 100),)), Provider(outages=ALWAYS, outage_fault=Fault("key"))]
    assert simulate([[Task()] * 6], providers).complete


@pytest.mark.parametrize("count", [1, 2])
def test_optional_roles_that_always_fail_cost_the_others_little(count):
    investigator, editor = Task("investigator", always_fails=True), Task("editor", always_fails=True)
    stages = [[investigator, *[Task()] * 40], [editor], [Task("verifier")] * 4]
    outcome = simulate(stages, [Provider() for _ in range(count)])
    assert outcome.unanswered == ["investigator", "editor"]
    assert outcome.seconds < 160


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("failing", [1, 6])
def test_prompts_that_always_fail_leave_time_for_the_editor_and_the_vote(count, failing):
    stages = [[*[Task(always_fails=True)] * failing, *[Task()] * 6], [Task("editor")], [Task("verifier")] * 4]
    outcome = simulate(stages, [Provider() for _ in range(count)])
    assert outcome.unanswered == ["worker"] * failing
    assert "keeps failing on one request while it answers others (HTTP 529)" in outcome.results[0].message
    assert outcome.seconds < 160
    assert outcome.refused <= 8 * failing * count


@pytest.mark.parametrize("role", ["worker", "editor"])
def test_a_lone_call_waits_out_an_outage(role):
    assert simulate([[Task()] * 6, [Task(role)]], [Provider(outages=((5, 200),))]).unanswered == []


def test_a_provider_that_fails_half_of_all_requests_loses_none():
    assert simulate([[Task()] * 40], [Provider(failure_rate=0.5)]).unanswered == []


def test_the_investigator_waits_as_long_as_the_workers_have_to():
    assert simulate([[Task("investigator"), *[Task()] * 6]], [Provider(outages=((0, 250),))]).unanswered == []


def test_an_investigator_that_hangs_leaves_time_for_the_vote():
    stages = [[Task("investigator", seconds=math.inf)] * 4, [Task("verifier")]]
    assert simulate(stages, [Provider()]).unanswered == ["investigator"] * 4

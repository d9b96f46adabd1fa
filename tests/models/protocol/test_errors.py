import json
import time
from email.utils import formatdate

import pytest

from quorum_review.models.protocol.errors import classify


@pytest.mark.parametrize(
    ("status", "error", "cause"),
    [
        (429, {"details": {"error_code": "enforced_spend_limit_reached"}}, "credit"),
        (429, {"code": "organization_usage_limit_exceeded"}, "credit"),
        (400, {"message": "Your credit balance is too low"}, "credit"),
        (429, {"message": "You exceeded your current quota", "status": "RESOURCE_EXHAUSTED"}, "rate"),
        (429, {"message": "Request too large for this model on tokens per min"}, "overflow"),
        (400, {"message": "API key not valid"}, "key"),
        (400, {"message": "The model `old` has been deprecated"}, "model"),
        (400, {"code": "context_length_exceeded"}, "overflow"),
        (500, {"message": "Requested tokens (9000) exceed context window of 2048"}, "overflow"),
        (400, {"message": "Your request exceeded model token limit: 8192"}, "overflow"),
        (422, {"message": "Input validation error: `inputs` must have less than 4096 tokens"}, "overflow"),
        (200, {"code": 429, "message": "upstream is busy"}, "rate"),
        (400, "no", "rejected"),
        (402, {"message": "Try later", "metadata": {"reason": "in_flight_budget_exhausted"}}, "rate"),
        (402, {"message": "Insufficient credits"}, "credit"),
        (400, {"code": "content_filter"}, "refused"),
        (403, {"message": "Your input was flagged", "metadata": {"flagged_input": "invalid api key"}}, "refused"),
        (403, {"message": "The security token included in the request is expired"}, "key"),
    ],
)
def test_cause_comes_from_status_and_body(status, error, cause):
    assert classify(status, json.dumps({"error": error}), {}).cause == cause


def test_retry_after_in_each_of_its_forms():
    def wait(headers):
        return classify(429, "", headers).retry_after

    assert wait({"retry-after": "2", "retry-after-ms": "1500"}) == 1.5
    assert 3000 < wait({"retry-after": formatdate(time.time() + 3600, usegmt=True)}) <= 3600
    assert classify(429, '[{"error": {"message": "Please retry in 12.5s."}}]', {}).retry_after == 12.5
    assert [classify(429, f"Try again in {told}.", {}).retry_after for told in ("1m2.5s", "250ms")] == [62.5, 0.25]
    assert classify(429, "Please retry after 6 seconds.", {}).retry_after == 6
    assert [wait({"retry-after": value}) for value in ("soon", "-1", "nan")] == [None] * 3


def test_a_server_can_say_that_its_error_is_permanent():
    assert classify(500, "", {"x-should-retry": "false"}).cause == "rejected"

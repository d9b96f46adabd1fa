import pytest

from support.github_server import GitHubServer
from support.model_server import Says, error

CONFIG = ".github/quorum-review.yml"
HAIKU = "anthropic:claude-haiku-5-5"


def doctor(shop, *args, script=None, **options):
    shop.server.script = script or (lambda call: None)
    return shop.command("doctor", *args, **options)


def lines_of(run, outcome):
    return [" ".join(line.split()[1:]) for line in run.out.splitlines() if line.startswith(outcome)]


def schemas(shop):
    return sorted((call.model, *sorted(call.schema["properties"])) for call in shop.server.calls)


def test_each_model_gets_one_small_request_in_the_schema_of_its_role(local):
    shop = local()
    run = doctor(shop)
    assert schemas(shop) == [
        ("claude-haiku-5-5", "findings"),
        ("claude-sonnet-5-5", "findings", "needs"),
        ("gpt-6-luna", "findings"),
        ("gpt-6.2-sol", "findings", "needs"),
    ]
    assert all(len(call.prompt) < 500 for call in shop.server.calls)
    assert (run.code, len(lines_of(run, "ok")), lines_of(run, "note")) == (0, 6, [])
    assert run.out.splitlines()[-1].startswith("All checks passed. 4 calls, $0.00")


def test_the_config_decides_which_models_are_tried_and_as_what(local):
    config = f"""
effort: low
models: [{HAIKU}]
verifier_models: [openai:gpt-6-luna]
panel_models: [openai:unheard-of]
groups: {{security: {{tier: top}}}}
"""
    shop = local({CONFIG: config})
    run = doctor(shop, "--format", "json")
    fields = {model: names for model, *names in schemas(shop)}
    assert fields["claude-haiku-5-5"] == fields["claude-fable-5-2"] == ["findings"]
    assert "verdict" in fields["gpt-6-luna"] and "option" in fields["unheard-of"]
    notes = [check["message"] for check in run.report["checks"] if check["outcome"] == "note"]
    assert "openai:unheard-of has no known price" in notes[0] and "one family" in notes[1]
    assert (run.code, run.report["ok"], run.report["calls"], run.report["cost_usd"]) == (0, True, 4, None)


@pytest.mark.parametrize(
    ("result", "words"),
    [
        (error(401, "dummy-anthropic-key is wrong"), "([secret] is wrong). Check ANTHROPIC_API_KEY"),
        (error(404, "no such model"), "--model"),
        (error(429, "slow down", headers={"Retry-After": "30"}), "rate limit"),
        (error(529, "busy", headers={"Retry-After": "0.01"}), "Try again later"),
        (error(413), "check the server's context and size limits"),
        (error(400, "blocked", code="content_filter"), "check the provider's content filter"),
        (error(405), "Check ANTHROPIC_BASE_URL"),
        (Says("Hello!"), "Name a stronger model"),
    ],
)
def test_a_failing_model_is_named_with_its_remedy_at_once(local, result, words):
    shop = local()
    models = ("--model", HAIKU, "--model", "openai:gpt-6-luna")
    run = doctor(shop, *models, script=lambda call: result if call.provider == "anthropic" else None)
    (failure,) = lines_of(run, "FAILED")
    assert run.code == 3 and failure.startswith(HAIKU) and words in failure.replace("HTTP 401: ", "")
    assert len(shop.server.calls) <= 3
    assert any(line.startswith("openai:gpt-6-luna") for line in lines_of(run, "ok"))


@pytest.mark.parametrize(
    ("args", "code", "words"),
    [
        ((), 3, "ANTHROPIC_API_KEY or OPENAI_API_KEY"),
        (("--model", "bedrock:global.anthropic.claude-haiku-5-5"), 3, "AWS_REGION"),
        (("--model", "antropic:x"), 2, "did you mean anthropic?"),
    ],
)
def test_having_no_model_to_try_is_a_failure(local, args, code, words):
    run = doctor(local(), *args, keys=False)
    assert run.code == code and words in lines_of(run, "FAILED")[0]


@pytest.mark.parametrize(
    ("path", "text", "calls"), [(CONFIG, "efort: low\n", 0), (".github/review-rules/team.yml", "rules: [\n", 4)]
)
def test_a_mistake_in_a_file_is_placed_and_only_a_bad_config_stops_the_rest(local, path, text, calls):
    shop = local({path: text})
    run = doctor(shop)
    assert (run.code, len(lines_of(run, "FAILED")), len(shop.server.calls)) == (2, 1, calls)
    assert f"{path}:" in run.out


@pytest.fixture
def on_github(local):
    shop = local({CONFIG: "efort: low\n"}, {CONFIG: f"models: [{HAIKU}]\n"})
    with GitHubServer(shop.repo) as hub:
        shop.server.environ |= hub.environment()
        yield shop, hub


def test_a_pull_request_is_only_read_and_its_base_gives_the_config(on_github):
    shop, hub = on_github
    run = doctor(shop, "--pr", hub.pull.url)
    assert run.code == 0, run.out
    assert [line.split()[0] for line in lines_of(run, "ok")] == [
        "pull",
        "diff",
        "files",
        "comments",
        "config",
        "rules",
        HAIKU,
    ]
    assert all(sent.startswith("GET") or sent == "POST /graphql query" for sent in hub.requests)


def test_what_the_token_cannot_read_is_named(on_github):
    shop, hub = on_github
    hub.fail("GET /pulls/1/files", 403, "Resource not accessible by integration")
    run = doctor(shop, "--pr", hub.pull.url)
    (failure,) = lines_of(run, "FAILED")
    assert run.code == 3 and failure.startswith("diff") and "pull-requests" in failure
    shop.server.environ["GITHUB_TOKEN"] = "wrong"
    assert "GITHUB_TOKEN" in lines_of(doctor(shop, "--pr", hub.pull.url), "FAILED")[0]

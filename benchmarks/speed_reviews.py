"""One review of a pull request by one tool, against the loopback GitHub and model servers."""

import json
import math
import tempfile
from itertools import pairwise
from pathlib import Path

from speed_changes import DEFECT, marker_of
from speed_tools import OURS, expect, site_packages, timed

from support.action_driver import read_outputs, runner_environment
from support.model_server import ModelServer

CALL_SECONDS = 3


def review(tool, folder, hub, action="opened", **inputs):
    """The figures of the run. `folder` is the tool's environment, and `inputs` are those of our action."""
    start, reply = _TOOLS[tool]
    hub.requests.clear()
    with ModelServer(reply, CALL_SECONDS) as models, tempfile.TemporaryDirectory() as scratch:
        figures, output = start(folder, hub, models, hub.pull.event(action), Path(scratch), **inputs)
    inline = [comment.path for comment in hub.pull.threads]
    # On a large change PR-Agent does not load every file, and keeps findings about the others in its summary.
    summarised = tool == "PR-Agent" and any(DEFECT["title"] in comment.body for comment in hub.pull.comments)
    expect(inline == [DEFECT["path"]] or summarised, f"{tool} did not post the finding once", output)
    prompts = "\n".join(call.prompt for call in models.calls)
    return figures | {
        "own_seconds": figures["seconds"] - _seconds_waited(models.calls),
        "seconds_to_first_call": min((call.started - figures["started"] for call in models.calls), default=0),
        "github_requests": len(hub.requests),
        "model_calls": len(models.calls),
        "prompt_characters": sum(len(call.prompt) for call in models.calls),
        "files_shown": sum(marker_of(number) in prompts for number in range(len(hub.pull.files()))),
    }


def review_locally(command, repo):
    """The figures of one `review --incremental`."""
    arguments = [command, "review", "--base", "main", "--incremental"]
    with ModelServer(_reply_to_ours, CALL_SECONDS) as models:
        figures, output = timed(arguments, repo.root, models.environ)
    expect(DEFECT["title"] in output, "the finding was not shown", output)
    prompts = [call.prompt for call in models.calls]
    return figures | {"model_calls": len(prompts), "prompt_characters": sum(map(len, prompts))}


def _seconds_waited(calls):
    """For how long at least one model call was out."""
    starts = sorted(call.started for call in calls)
    return sum(min(later - start, CALL_SECONDS) for start, later in pairwise([*starts, math.inf]))


def run_action(folder, hub, models, event, scratch, **inputs):
    """The last step of action.yml, with both providers' keys. Returns the figures, the log and the report."""
    environment = runner_environment(hub, event, scratch) | models.environ
    environment |= {f"INPUT_{name.upper()}": value for name, value in inputs.items()}
    command = [folder / "bin/python", "-I", "-B", "-X", "utf8", "-m", "quorum_review", "action"]
    figures, output = timed(command, scratch, environment)
    outputs = read_outputs((scratch / "outputs").read_text(encoding="utf-8"))
    expect(outputs["status"] == "complete", f"the review is {outputs['status']}", output)
    return figures, output, json.loads(Path(outputs["report_file"]).read_text(encoding="utf-8"))


def _run_ours(folder, hub, models, event, scratch, **inputs):
    figures, output, report = run_action(folder, hub, models, event, scratch, **inputs)
    [finding] = report["findings"]
    expect(len(finding["support"]["families"]) == 2, "both families should have raised the finding", output)
    if any(map(_shows_defect, models.calls)):
        roles = {"worker"} if inputs.get("effort") == "low" else {"worker", "investigator", "editor"}
        expect({call.role for call in models.calls} == roles, f"the roles asked should be {sorted(roles)}", output)
    return figures, output


def _reply_to_ours(call):
    """The investigator looks nothing up, and the editor keeps the finding."""
    if call.role == "editor":
        return {"groups": [{"members": [1], "act": 90}]}
    return {"findings": [DEFECT] if DEFECT["rule"] in call.prompt and _shows_defect(call) else []}


def _run_pr_agent(folder, hub, models, event, scratch):
    environment = {
        "GITHUB__BASE_URL": hub.api_url,
        "GITHUB__USER_TOKEN": hub.token,
        "OPENAI__API_BASE": f"{models.url}/v1",
        "OPENAI__KEY": "dummy",
        "CONFIG__MODEL": "openai/standin",
        "CONFIG__FALLBACK_MODELS": "[]",
        "CONFIG__CUSTOM_MODEL_MAX_TOKENS": "32000",
        "PR_REVIEWER__INLINE_KEY_ISSUES": "true",
        # These three keep it from sending telemetry and from downloading prices and a tokenizer.
        "OTEL__IS_ENABLED": "false",
        "LITELLM_LOCAL_MODEL_COST_MAP": "True",
        "TIKTOKEN_CACHE_DIR": str(site_packages(folder) / "litellm/litellm_core_utils/tokenizers"),
    }
    # It sends a review with no body, which the stand-in would refuse and it would spend a second retrying.
    hub.on(r"POST /pulls/\d+/reviews", lambda request: request.json.setdefault("body", "Review"))
    command = [folder / "bin/python", "-B", folder / "bin/pr-agent", "--pr_url", hub.pull.url, "review"]
    return timed(command, scratch, environment)


def _reply_to_pr_agent(call):
    """It asks for YAML. The finding is given even if its file was cut from the prompt, so that each run posts."""
    fields = {
        "relevant_file": DEFECT["path"],
        "issue_header": DEFECT["title"],
        "issue_content": DEFECT["explanation"],
        "start_line": DEFECT["line"],
        "end_line": DEFECT["end_line"],
    }
    others = "  estimated_effort_to_review_[1-5]: 2\n  relevant_tests: 'No'\n  security_concerns: 'No'\n"
    return f"review:\n{others}  key_issues_to_review:\n    - {json.dumps(fields)}\n"


def _run_ai_review(folder, hub, models, event, scratch):
    """It reads the diff from a clone, whose making is not timed."""
    owner, name = hub.name.split("/")
    environment = {
        "LLM__PROVIDER": "OPENAI",
        "LLM__META__MODEL": "standin",
        "LLM__HTTP_CLIENT__API_URL": f"{models.url}/v1",
        "LLM__HTTP_CLIENT__API_TOKEN": "dummy",
        "VCS__PROVIDER": "GITHUB",
        "VCS__PIPELINE__OWNER": owner,
        "VCS__PIPELINE__REPO": name,
        "VCS__PIPELINE__PULL_NUMBER": str(hub.pull.number),
        "VCS__HTTP_CLIENT__API_URL": hub.api_url,
        "VCS__HTTP_CLIENT__API_TOKEN": hub.token,
    }
    hub.repo.git("clone", "--quiet", ".", str(scratch))
    return timed([folder / "bin/python", "-B", folder / "bin/ai-review", "run-inline"], scratch, environment)


def _reply_to_ai_review(call):
    comment = {"file": DEFECT["path"], "line": DEFECT["line"], "message": DEFECT["explanation"]}
    return json.dumps([comment] if _shows_defect(call) else [])


def _shows_defect(call):
    return DEFECT["evidence"] in call.prompt


_TOOLS = {
    OURS: (_run_ours, _reply_to_ours),
    "PR-Agent": (_run_pr_agent, _reply_to_pr_agent),
    "ai-review": (_run_ai_review, _reply_to_ai_review),
}

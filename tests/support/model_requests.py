"""Small requests for testing the model layer."""

from pydantic import BaseModel

from quorum_review.models.types import Model, Request

CLAUDE = Model("anthropic", "claude-haiku-5-5", "Claude")
GPT = Model("openai", "gpt-6-luna", "GPT")
LOCAL = Model("local", "qwen3:8b", "Qwen")


class Notes(BaseModel):
    notes: list[str]


def request(model=CLAUDE, prompt="Read this.", seat="w1", **options):
    return Request("worker", seat, model, "Take notes.", prompt, Notes, **options)

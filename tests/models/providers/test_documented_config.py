import re
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[3] / "docs"


@pytest.mark.parametrize("keys", [True, False])
def test_the_first_config_works_as_typed(local, keys):
    config = re.search(r"```yaml\n(.*?)```", (DOCS / "providers.md").read_text("utf-8"), re.DOTALL)[1]
    run = local(base={".github/quorum-review.yml": config}).command("review", "--base", "main", keys=keys)
    assert (run.code, "Only patterns ran" in run.out, "--agent" in run.out) == (0, not keys, not keys)

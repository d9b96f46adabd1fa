import re
import subprocess
import sys
from pathlib import Path

import pytest

from support.local_review import CODE, OVERSOLD, reporting

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def prose(page):
    return re.sub(r"(?ms)^ *```.*?^ *```", "", page.read_text())


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!\w+://)([^)#]*)(?:#([^)]*))?\)", prose(page)):
        linked = page.parent / target if target else page
        assert linked.exists() and (not anchor or anchor in anchors(linked)), f"{target}#{anchor}"


def test_the_python_example_reviews_a_change(local):
    example = re.search(r"(?s)```python\n(.*?)```", (ROOT / "docs/architecture.md").read_text())[1]
    shop = local()
    shop.worker = reporting(OVERSOLD | {"path": "new.py"})
    (shop.repo.root / "new.py").write_text(CODE)
    environment = shop.repo.environment | shop.server.environ
    output = subprocess.check_output([sys.executable, "-c", example], cwd=shop.repo.root, env=environment, text=True)
    assert OVERSOLD["title"] in output

import pytest

from quorum_review.errors import UsageError
from quorum_review.panel.files import next_adr, write_adr


def test_the_next_number_follows_the_highest_in_any_style(tmp_path):
    assert next_adr(tmp_path, "???") == tmp_path / "docs/adr/0001-decision.md"
    for name in ("0002-a.md", "ADR-011-b.md", "2025-01-31-notes.md", "README.md"):
        write_adr(tmp_path / "docs/adr" / name, "text")
    assert next_adr(tmp_path, "../Use Café?") == tmp_path / "docs/adr/0012-use-café.md"


def test_an_adr_is_never_overwritten(tmp_path):
    write_adr(tmp_path / "0001.md", "first")
    with pytest.raises(UsageError, match="exists"):
        write_adr(tmp_path / "0001.md", "second")
    assert (tmp_path / "0001.md").read_text() == "first"

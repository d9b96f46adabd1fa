import errno
import random
import tracemalloc

import pytest

from quorum_review.errors import ServiceError
from quorum_review.repository import MemoryRepository
from quorum_review.scope.lookup import text_store
from quorum_review.scope.lookup.text_store import Texts


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(text_store, "_BLOCK_BYTES", 50)


def test_files_are_read_and_searched_as_if_they_were_in_memory():
    chance, stored, files = random.Random(0), Texts(), {}

    def text(most):
        return "".join(chance.choices("ab(.\n", k=chance.randint(0, most)))

    for _ in range(300):
        path, core = f"{chance.randrange(60)}.py", text(4)
        files[path] = text(70).encode()
        stored.add(path, files[path])
        words = [text(2) + core + text(2) for _ in range(chance.randint(1, 5))]
        assert stored.search(words) == MemoryRepository(files).search(words)
    assert {path: stored.get(path) for path in files} == files


def test_a_full_disk_is_named_and_loses_nothing_that_was_kept(monkeypatch):
    def refuse():
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(text_store.tempfile, "TemporaryFile", refuse)
    stored = Texts()
    stored.add("a.py", b"total" * 20)
    with pytest.raises(ServiceError, match="No space left"):
        stored.add("b.py", b"total")
    assert (stored.search(["total"]), stored.has_seen("b.py")) == (["a.py"], False)


@pytest.mark.parametrize(("encoding", "word"), [("cp874", "ราคา"), ("koi8_u", "ціна"), ("cp1251", "цена")])
def test_a_word_is_found_in_any_code_page(encoding, word):
    stored = Texts(on_disk=False)
    stored.add("a.py", f"# coding: {encoding}\nlabel = '{word}'\n".encode(encoding))
    assert stored.search([word]) == ["a.py"]


def test_text_in_memory_is_kept_and_searched_without_a_copy():
    stored, data = Texts(on_disk=False), b"total = 1\n" * 100_000
    tracemalloc.start()
    try:
        stored.add("a.py", data)
        found, (_, peak) = stored.search(["total"]), tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert found == ["a.py"] and peak < len(data) / 2

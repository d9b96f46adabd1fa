from quorum_review.repository import MemoryRepository, Without, lists_every_file, searches_every_file, start_fetching


class PartlyFetched(MemoryRepository):
    def lists_every_file(self):
        return True

    def searches_every_file(self):
        return "fetched" in self.files

    def start_fetching(self):
        self.files["fetched"] = b""


def test_a_repository_with_only_the_three_methods_counts_as_whole():
    repository = Without(MemoryRepository({"a.py": b""}), ("b.py",))
    start_fetching(repository)
    assert (lists_every_file(repository), searches_every_file(repository)) == (True, True)


def test_wrappers_pass_on_what_a_remote_repository_is_asked():
    repository = Without(Without(PartlyFetched({}), ()), ())
    assert (lists_every_file(repository), searches_every_file(repository)) == (True, False)
    start_fetching(repository)
    assert searches_every_file(repository)


def test_files_in_memory_are_searched_as_text():
    files = {"wide.py": "total = 1\n".encode("utf-16"), "binary.dat": b"\0\1\2total", "other.py": b"x = 1\n"}
    assert MemoryRepository(files).search(["total ="]) == MemoryRepository(files).search(["total"]) == ["wide.py"]

"""Real git repositories for tests, free of the machine's own git settings."""

import os
import subprocess
from pathlib import Path

GIT_ENVIRONMENT = {
    "GIT_CONFIG_GLOBAL": os.devnull,
    "GIT_CONFIG_NOSYSTEM": "1",
    "GIT_AUTHOR_NAME": "Test",
    "GIT_AUTHOR_EMAIL": "test@example.invalid",
    "GIT_AUTHOR_DATE": "2026-03-01T12:00:00Z",
    "GIT_COMMITTER_NAME": "Test",
    "GIT_COMMITTER_EMAIL": "test@example.invalid",
    "GIT_COMMITTER_DATE": "2026-03-01T12:00:00Z",
    "GIT_EDITOR": "true",
}
_SETTINGS = "[gc]\nauto = 0\n[maintenance]\nauto = false\n[core]\nfsync = none\n"
_LONGEST_RECIPE = 20_000  # characters; a larger repository is seldom asked for twice
_BUILT = {}


class Repo:
    """`files` maps a path to text, bytes, a `Path` (a symlink to it) or None (delete it)."""

    def __init__(self, root, files=None, topic=None):
        """A repository on `main`. With `files`, they are its first commit. `topic` is one more, on that branch."""
        self.root = Path(root)
        self.root.mkdir(parents=True, exist_ok=True)
        self.environment = {"PATH": os.environ["PATH"], **GIT_ENVIRONMENT}
        self._start(files, topic)

    def _make(self, files, topic):
        if topic is not None:
            self._start(files)
            self.branch("topic")
            self.commit(topic)
        elif files is not None:
            self._start()
            self.commit(files, "Start")
        else:
            self.git("init", "--quiet", "--template=", "--initial-branch=main")
            with (self.root / ".git" / "config").open("a") as config:
                config.write(_SETTINGS)

    def _start(self, files=None, topic=None):
        """Git makes each kind of repository once, and later ones are copies. Dates are fixed, so the ids agree."""
        key, is_new = repr((files, topic)), not os.listdir(self.root)
        if is_new and key in _BUILT:
            _restore(self.root, _BUILT[key])
            return
        self._make(files, topic)
        if is_new and len(key) < _LONGEST_RECIPE:
            _BUILT[key] = list(_entries(self.root))

    def git(self, *args):
        """What git printed, as bytes."""
        done = subprocess.run(["git", *args], cwd=self.root, env=self.environment, capture_output=True, check=False)
        assert done.returncode == 0, f"git {' '.join(args)}: {(done.stderr + done.stdout).decode(errors='replace')}"
        return done.stdout

    def write(self, files):
        for name, content in files.items():
            path = self.root / name
            path.parent.mkdir(parents=True, exist_ok=True)
            if content is None or isinstance(content, Path) or path.is_symlink():
                path.unlink(missing_ok=content is not None)
            if isinstance(content, Path):
                path.symlink_to(content)
            elif content is not None:
                path.write_bytes(content.encode() if isinstance(content, str) else content)

    def read(self, name):
        return (self.root / name).read_bytes().decode()

    def commit(self, files=None, message="Change", *, amend=False):
        """Write the files and commit the whole working tree."""
        self.write(files or {})
        self.git("add", "--all")
        self.git("commit", "--quiet", "--allow-empty", "--message", message, *(["--amend"] if amend else []))

    def branch(self, name):
        self.git("switch", "--quiet", "--create", name)

    def switch(self, name):
        self.git("switch", "--quiet", name)

    def commit_on(self, branch, files, message="Change"):
        """Commit to another branch, and come back."""
        self.switch(branch)
        self.commit(files, message)
        self.switch("-")

    def sha(self, ref="HEAD"):
        loose = self.root / ".git" / "refs" / "heads" / ref
        return (loose.read_bytes() if loose.is_file() else self.git("rev-parse", "--verify", ref)).decode().strip()


def repo_with_change(root, change, base=None):
    """`main` holds `base`. `topic`, which is checked out, adds one commit with `change`."""
    return Repo(root, base or {}, change or {})


def _entries(root, folder=""):
    """Each name with None for a folder, a str for a link's target, or a file's bytes."""
    for entry in list(os.scandir(f"{root}/{folder}")):
        name = folder + entry.name
        if entry.is_symlink():
            yield name, os.readlink(entry)
        elif entry.is_dir():
            yield name, None
            yield from _entries(root, f"{name}/")
        else:
            yield name, Path(entry).read_bytes()


def _restore(root, entries):
    for name, content in entries:
        path = f"{root}/{name}"
        if content is None:
            os.mkdir(path)
        elif isinstance(content, str):
            os.symlink(content, path)
        else:
            Path(path).write_bytes(content)


def numbered(name, count):
    """Lines of Python that all differ, and that no rule objects to."""
    return "".join(f"{name}_{number} = {number}\n" for number in range(1, count + 1))

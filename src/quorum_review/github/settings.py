"""Reading the config of a pull request's base branch."""

from quorum_review.findings import RULES_FOLDER
from quorum_review.job import Options
from quorum_review.limits import MAX_CONVENTION_FILES
from quorum_review.repository import Repository
from quorum_review.rulebook.config_file import CONFIG_PATHS, read_config
from quorum_review.rulebook.convention_files import convention_files


def fetch_settings(base: Repository, options: Options) -> None:
    """Read the config, the rule files and the convention files in one request. `base` keeps them for later."""
    paths = base.paths()
    conventions = [file.path for file in convention_files(paths)[:MAX_CONVENTION_FILES]]
    own = [path for path in paths if path.startswith(RULES_FOLDER) or path in (*CONFIG_PATHS, options.config)]
    base.read([*own, *conventions])


def sets_fail_on(base: Repository, options: Options) -> bool:
    """Whether a status is wanted. A config with a mistake in it still says so, and its failure must show there."""
    if options.fail_on:
        return options.fail_on != "never"
    written = read_config(base, options.config, options.config_file, problems=[]).sheet.value
    return isinstance(written, dict) and str(written.get("fail_on") or "never").strip().lower() != "never"

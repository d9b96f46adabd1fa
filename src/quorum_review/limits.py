"""Size limits, each well above real use. docs/configuration.md lists them."""

MAX_DIFF_BYTES = 64 * 2**20
MAX_FILE_BYTES = 2 * 2**20
MAX_COMPARED_BYTES = 16 * 2**20  # git is not asked to compare a larger file
MAX_NOTEBOOK_BYTES = 32 * 2**20  # outputs included
MAX_BULK_LINES = 100_000  # in all the large files of one diff that are read only to look for secrets
MAX_SEARCH_BYTES = 256 * 2**20  # of local text kept in memory for searches; past it, each runs `git grep`
MAX_CONFIG_BYTES = 2**20
MAX_REPLY_BYTES = 256 * 2**10
MAX_RESPONSE_BYTES = 8 * 2**20  # the HTTP body around a reply, reasoning included
MAX_YAML_DEPTH = 50
MAX_YAML_NODES = 200_000  # counted with aliases expanded
MAX_ARCHIVE_BYTES = 2**30  # of the text kept from GitHub's archive, in a temporary file
MAX_GLOB_WILDCARDS = 6  # matching time grows as a power of their number
MAX_STATE_BYTES = 4 * 2**20  # the state in one comment on a pull request, once decompressed
MAX_CONVENTION_FILES = 200
MAX_MARKDOWN_LINES = 10_000  # of one rule or convention file
MAX_NOTE_CHARACTERS = 12_000  # of all the notes in the notes file
MAX_QUESTION_CHARACTERS = 10_000  # put to a panel

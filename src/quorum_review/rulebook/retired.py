"""Built-in patterns that were too often idle to keep. A config may still name them."""

RETIRED_IDS = (
    "contracts/sql-not-null-column",
    "errors/cs-rethrow",
    "errors/go-cancel-dropped",
    "logic/docker-lost-state",
    "logic/sh-sudo-redirect",
    "security/gha-all-secrets",
    "security/jvm-ecb-cipher",
    "security/py-mktemp",
)

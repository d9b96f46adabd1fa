"""The names of groups and rules."""

import re
from posixpath import basename


def slug(text: str) -> str:
    """A heading or name as a group: `Error Handling` is `error-handling`."""
    plain = re.sub(r"['’]", "", text.lower()).replace("c++", "cpp").replace("c#", "csharp")
    return "-".join(re.findall(r"\w+(?:\.\w+)*", plain))


def file_group(path: str) -> str:
    """The group of rules that name none."""
    return slug(basename(path).lstrip(".").partition(".")[0]) or "rules"


def names_rule(name: str, rule_id: str) -> bool:
    """Whether a name, in any letter case, is the rule's id or its group."""
    return name.lower() == rule_id.lower() or ("/" not in name and slug(name) == rule_id.partition("/")[0])

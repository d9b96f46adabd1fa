"""From what reviewers said to the findings that are reported: the reducer, the editor and the filters."""

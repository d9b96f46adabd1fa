"""Reports as text, Markdown, JSON and SARIF. Nothing here does I/O except the progress display."""

"""Review the example change and draw its summary and first inline comments as GitHub would, for the README.

Needs the package cmarkgfm, which is GitHub's Markdown parser, Chromium and an emoji font. Flags that are not listed
here, such as --replies and --model, are those of `quorum-review review`.
"""

import argparse
import html
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import cmarkgfm

from quorum_review import cli, pipeline
from quorum_review.commands.source import open_source, options_from
from quorum_review.errors import QuorumError
from quorum_review.findings import Finding
from quorum_review.job import open_job
from quorum_review.render.comment import comment_body
from quorum_review.render.links import Links
from quorum_review.render.markdown import Entry, Ledger, summary_body
from quorum_review.report import Report

ROOT = Path(__file__).resolve().parents[1]
_LINKS = Links("https://example.com", "shop/shop", "head", "base")  # only their colour shows
_WIDTH = 900
_COMMENTS = 3
_SUGGESTION = re.compile(r'<pre lang="suggestion"><code>(.*?)</code></pre>', re.DOTALL)
_STYLE = """
body { margin: 0; padding: 1px 16px; color: #1f2328; background: white; font: 14px/1.5 "Liberation Sans", sans-serif }
.box { border: 1px solid #d1d9e0; border-radius: 6px; margin: 16px 0; overflow: hidden }
.bar { background: #f6f8fa; border-bottom: 1px solid #d1d9e0; padding: 8px 16px }
.text { padding: 16px 16px 0 }
p, ul, pre, blockquote, details { margin: 0 0 16px }
ul { padding-left: 2em } li + li { margin-top: .25em }
h2 { font-size: 1.5em; line-height: 1.25; margin: 0 0 16px; padding-bottom: .3em; border-bottom: 1px solid #d1d9e0 }
h3 { font-size: 1.25em; margin: 24px 0 16px }
a { color: #0969da }
blockquote { color: #59636e; border-left: .25em solid #d1d9e0; padding: 0 1em }
code, pre, .row { font: 12px/20px "Liberation Mono", monospace; white-space: pre-wrap }
:not(pre) > code { background: #818b981f; border-radius: 6px; padding: .2em .4em }
pre { background: #f6f8fa; border-radius: 6px; padding: 16px }
.row { display: flex; padding-right: 16px } .row span { flex: 0 0 64px; padding-left: 16px; color: #59636e }
.added { background: #dafbe1 } .removed { background: #ffebe9 }
"""
_REPORT_HEIGHT = "<script>onload = () => { document.title = document.body.offsetHeight }</script>"


def review_example(flags: list[str]) -> Report:
    args = cli.build_parser().parse_args(["review", "--diff", str(ROOT / "examples/change/refunds.diff"), *flags])
    options = options_from(args)
    source = open_source(args, options)
    return pipeline.review(open_job(source.change, source.rules_from, options))


def page(report: Report) -> str:
    entries = tuple(Entry(finding, inline=bool(finding.anchor and not finding.overflow)) for finding in report.findings)
    summary = _html(summary_body(report, _LINKS, thread_state=Ledger("", entries)))
    boxes = [f'<div class="box"><div class="bar"><b>github-actions</b> commented</div>{summary}</div>']
    boxes += [_thread(entry.finding) for entry in entries if entry.inline][:_COMMENTS]
    return f'<!doctype html><meta charset="utf-8"><style>{_STYLE}</style>{_REPORT_HEIGHT}<body>{"".join(boxes)}'


def _html(markdown: str) -> str:
    options = cmarkgfm.Options.CMARK_OPT_UNSAFE | cmarkgfm.Options.CMARK_OPT_HARDBREAKS  # as in a comment
    return f'<div class="text">{cmarkgfm.github_flavored_markdown_to_html(markdown, options)}</div>'


def _thread(finding: Finding) -> str:
    place, code = finding.place, html.escape(finding.place.quote)

    def suggested_change(block: re.Match[str]) -> str:
        rows = _rows(code, "removed", place.line) + _rows(block[1].removesuffix("\n"), "added", place.line)
        return f'<div class="box"><div class="bar">Suggested change</div>{rows}</div>'

    lines = _rows(code, "added" if place.side == "RIGHT" else "removed", place.line)
    text = _SUGGESTION.sub(suggested_change, _html(comment_body(finding, _LINKS)))
    return f'<div class="box"><div class="bar">{html.escape(place.path)}</div>{lines}{text}</div>'


def _rows(escaped_code: str, kind: str, first: int) -> str:
    sign = "+" if kind == "added" else "-"
    lines = enumerate(escaped_code.split("\n") if escaped_code else [], first)
    return "".join(f'<div class="row {kind}"><span>{number} {sign}</span>{line}</div>' for number, line in lines)


def photograph(document: str, picture: Path, browser: str) -> None:
    """Chromium photographs a window, not a page, so a first run measures the page."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "review.html")
        file.write_text(document, encoding="utf-8")
        command = [browser, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
        command += ["--disable-background-networking", "--disable-component-update", "--hide-scrollbars"]
        command += [f"--user-data-dir={folder}/profile"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            command.append("--no-sandbox")

        def run(*flags: str) -> str:
            done = subprocess.run([*command, *flags, file.as_uri()], capture_output=True, encoding="utf-8", check=False)
            if done.returncode:
                sys.exit(f"{browser} failed:\n{done.stderr}")
            return done.stdout

        height = run(f"--window-size={_WIDTH},800", "--dump-dom").partition("<title>")[2].partition("<")[0]
        run(f"--window-size={_WIDTH},{height}", "--force-device-scale-factor=2", f"--screenshot={picture.resolve()}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--out", type=Path, default=ROOT / "docs/images/review.png")
    parser.add_argument("--browser", default="chromium", help="a command or a path; default: chromium")
    args, flags = parser.parse_known_args()
    if not shutil.which(args.browser):
        sys.exit(f"{args.browser} was not found: install Chromium, or name it with --browser")
    try:
        report = review_example(flags)
    except QuorumError as error:
        sys.exit(str(error))
    if report.status != "complete":
        sys.exit("\n".join([f"The review is {report.status}, so no picture was made.", *report.notes]))
    photograph(page(report), args.out, args.browser)
    print(f"Wrote {args.out}")


if __name__ == "__main__":
    main()

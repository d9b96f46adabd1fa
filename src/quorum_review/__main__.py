from quorum_review.cli import run

run()

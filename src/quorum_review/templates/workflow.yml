name: quorum-review
on:
  pull_request:
    types: [opened, synchronize, reopened, ready_for_review, edited]
  merge_group:
  issue_comment: # zizmor: ignore[dangerous-triggers] runs no code from the pull request
    types: [created]
  pull_request_review_comment:
    types: [created]
permissions:
  contents: read
  issues: read
  pull-requests: write
  statuses: write
jobs:
  review:
    name: review bot # to block merging, set fail_on and require the status "quorum-review", not this job
    if: >-
      !github.event.comment || contains(github.event.comment.body, '/review')
      && (github.event.issue.pull_request || github.event.pull_request)
    concurrency: # runs on one pull request take turns, and none cancels another
      group: quorum-review-${{ github.event.pull_request.number || github.event.issue.number || github.run_id }}
      queue: max
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: OWNER/quorum-review@main # better: a commit
        with: # either key is enough; both give two model families
          anthropic_api_key: ${{ secrets.ANTHROPIC_API_KEY }}
          openai_api_key: ${{ secrets.OPENAI_API_KEY }}

- id: quorum-review
  name: quorum-review
  description: Review the staged change, with patterns alone or, when a key is set, with models too.
  language: python
  entry: quorum-review review --staged
  args: [--fail-on, high]
  pass_filenames: false
  stages: [pre-commit]
  verbose: true # shows the findings that do not block the commit
  minimum_pre_commit_version: 3.2.0

- id: quorum-review-rules
  name: quorum-review rules check
  description: Validate the config and the rule files.
  language: python
  entry: quorum-review rules check
  files: ^\.github/(quorum-review\.ya?ml$|review-rules/)
  pass_filenames: false

group: security
paths: ["**/.github/workflows/*.yml", "**/.github/workflows/*.yaml", "action.yml", "action.yaml"]
rules:
  - id: gha-untrusted-code
    check: A job that has secrets or a write token under `pull_request_target`, `workflow_run` or `issue_comment` does not run a pull request's code or artifacts, and checks who triggered it.
  - id: gha-script-injection
    severity: high
    title: Text from outside is expanded into a script
    check: The expression is pasted in before the script runs, so a crafted title, comment or branch name runs as code with the job's token. Pass it through `env:` and read the variable.
    pattern:
      regex: |-
        (?x)
        # A `run:` or `script:` key, then the lines of the script up to the expression.
        ^(?P<indent>[ ]*+)(?:(?P<item>-[ ]))?(?:run|script):
        (?:.*+\n(?=[ ]*+\n|(?P=indent)(?(item)[ ]{2})[ ]))*?
        .*?\K\$\{\{[ ]*github\.
        (?: head_ref
          | event\.(?:issue|pull_request|discussion)\.(?:title|body)
          | event\.(?:comment\.body|review\.body|pull_request\.head\.(?:ref|label))
          | event\.(?:workflow_run\.head_branch|head_commit\.message)
        )[ ]*(?:\}\}|\|\|)
    bad:
      - "- run: echo \"${{ github.event.issue.title }}\""
      - "- name: Greet\n  run: |\n    set -e\n\n    git push origin ${{ github.head_ref }}"
    good: "- run: echo \"$TITLE\"\n  env:\n    TITLE: ${{ github.event.issue.title }}"
    example_path: .github/workflows/ci.yml
  - id: gha-all-secrets
    severity: medium
    title: Every secret is handed to one step
    check: "`toJSON(secrets)` exposes all of the repository's and organisation's secrets to this step. Pass only the ones that it needs."
    pattern:
      regex: '^[^#\n]*\$\{\{ *(?i:toJSON)\(secrets\)'
    bad: "env:\n  ALL: ${{ toJSON(secrets) }}"
    good: "env:\n  TOKEN: ${{ secrets.NPM_TOKEN }}"
    example_path: .github/workflows/ci.yml
---
group: logic
paths: ["**/.github/workflows/*.yml", "**/.github/workflows/*.yaml", "action.yml", "action.yaml"]
rules:
  - id: gha-expressions
    check: An expression names only steps, outputs, `needs` and event fields that exist for that job and trigger, and does not treat the string 'false' as false.
  - id: gha-constant-condition
    severity: high
    title: Condition is always true
    check: Text outside `${{ }}` turns the whole condition into a non-empty string. Put all of it inside one `${{ }}`, or drop the braces.
    pattern:
      regex: '^[ \t]*(?:- )?if: +(?:\$\{\{[^}\n]*\}\} *(?:&&|\|\||[=!]=)|[\w!][^#$\n''"]*(?:&&|\|\|) *\$\{\{)'
    bad: "if: ${{ github.ref == 'refs/heads/main' }} && success()"
    good: "if: ${{ github.ref == 'refs/heads/main' && success() }}"
    example_path: .github/workflows/ci.yml
  - id: gha-secret-in-condition
    severity: high
    title: "`secrets` cannot be used in `if`"
    check: GitHub rejects the workflow, because that context is not available in conditions. Copy the secret into `env` and test that.
    pattern:
      regex: '^[ \t]*(?:- )?if: [^#\n]*(?<![\w.''-])secrets\.\w'
    bad: "if: ${{ secrets.NPM_TOKEN != '' }}"
    good: "if: ${{ steps.secrets.outputs.present }}"
    example_path: .github/workflows/ci.yml

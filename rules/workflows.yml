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
      silenced_by: [template-injection]
      regex: |-
        (?x)
        # A `run:` or `script:` key, then the lines of the script up to the expression.
        ^(?P<indent>[ ]*+)(?:(?P<item>-[ ]))?(?:run|script):
        (?:.*+\n(?=[ ]*+\n|(?P=indent)(?(item)[ ]{2})[ ]))*?
        .*?\K\$\{\{[ ]*github\.
        (?: event\.(?:issue|pull_request|discussion)\.(?:title|body)
          | event\.(?:comment\.body|review\.body|workflow_run\.head_branch|head_commit\.message)
          # Under `pull_request` a fork's branch name reaches no secret, and its code runs anyway.
          | (?:head_ref|event\.pull_request\.head\.(?:ref|label)) (?<=pull_request_target(?s:.*))
        )[ ]*(?:\}\}|\|\|)
    bad:
      - "- run: echo \"${{ github.event.issue.title }}\""
      - "on: pull_request_target\nsteps:\n- name: Greet\n  run: |\n    set -e\n\n    git push origin ${{ github.head_ref }}"
    good:
      - "- run: echo \"$TITLE\"\n  env:\n    TITLE: ${{ github.event.issue.title }}"
      - "on: pull_request\nsteps:\n- run: git push origin ${{ github.head_ref }}"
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
      silenced_by: [unsound-condition]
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

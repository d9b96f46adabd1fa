group: logic
paths: ["*.sh", "*.bash"]
rules:
  - id: sh-expansion
    check: A variable that can be empty or hold spaces is quoted and, before `rm`, `mv` or `chown`, checked; a `#!/bin/sh` script uses no bash-only syntax.
  - id: sh-truncates-input
    severity: high
    title: Redirection empties the input file
    check: The shell truncates the output file before the command reads it, so its content is lost. Write to a temporary file and move that into place.
    pattern:
      silenced_by: [SC2094]
      regex: '^[ \t]*(?:sort|sed|grep|awk|jq|cat|uniq|head|tail) [^;&>#\n]*?(?<= )("?[\w$./{}-]{3,}"?) +> *\1[ \t]*$'
    bad: "jq '.version = 2' package.json > package.json"
    good: "jq '.version = 2' package.json > package.json.new"
  - id: sh-constant-test
    severity: high
    title: Test is always true
    check: With no spaces around the operator this is one non-empty word, not a comparison. Write `[ "$a" = "b" ]`.
    pattern:
      silenced_by: [SC2077]
      regex: '^[ \t]*(?:if|elif|while) \[\[? "?\$\{?\w+\}?"?(?:==?|!=)"?[\w${}.-]+"? \]'
    bad: 'if [ "$MODE"="prod" ]; then deploy; fi'
    good: 'if [ "$MODE" = "prod" ]; then deploy; fi'
  - id: sh-spaced-assignment
    severity: medium
    title: Assignment has spaces around `=`
    check: The shell runs the name as a command, and the variable stays unset. Remove the spaces.
    pattern:
      silenced_by: [SC1068, SC2283]
      language: bash
      rule: {kind: command, regex: '^[A-Z][A-Z0-9_]+ = ', not: {inside: {stopBy: end, kind: ERROR}}}
    bad: 'TARGET = "prod"'
    good: 'TARGET="prod"'
---
group: errors
paths: ["*.sh", "*.bash"]
rules:
  - id: sh-lost-failure
    check: A failure that matters (`cd`, a download, a build step) stops the script, and is not hidden by a missing `set -e`, a pipeline without `pipefail`, `curl` without `--fail`, or `local x=$(...)`.
  - id: sh-status-of-local
    severity: medium
    title: "`$?` is the status of the declaration"
    check: "`local` and `export` succeed even when the command inside fails, so this check never sees the failure. Declare the variable first and assign it on its own line."
    pattern:
      silenced_by: [SC2155]
      regex: '^[ \t]*(?:local|export) \w+="?\$\(.*\n[ \t]*(?:if \[\[? "?\$\?|(?:local )?\w+=\$\?)'
    bad: "local body=$(fetch)\nif [ $? -ne 0 ]; then exit 1; fi"
    good: "local body\nbody=$(fetch)\nif [ $? -ne 0 ]; then exit 1; fi"
---
group: security
paths: ["*.sh", "*.bash", "Dockerfile", "Dockerfile.*", "*.Dockerfile", "**/.github/workflows/*"]
rules:
  - id: sh-unverified-script
    severity: medium
    title: Script is downloaded without verification and run
    check: Over plain HTTP, or with certificate checks off, anyone on the network path can replace the script. Fetch it over verified HTTPS.
    pattern:
      unless_usual: true
      regex: '^[^#\n]*?\b(?:curl|wget) (?:[^|\n]*? )?(?:["'']?http://(?!localhost|127\.|\$)|-k |--insecure |--no-check-certificate )[^|\n]*\| *(?:sudo (?:-E )?)?(?:ba)?sh\b'
    bad: "curl -s http://get.example.com/install | sudo bash"
    good: "curl -fsS https://get.example.com/install | bash"

name: quorum-review
description: Review a pull request with several models, and post each problem worth fixing once, on its line
branding:
  icon: users
  color: purple

inputs:
  github_token:
    description: Reads the pull request and posts the review
    default: ${{ github.token }}
  anthropic_api_key:
    description: Key for Claude models; falls back to ANTHROPIC_API_KEY
  anthropic_base_url:
    description: Another address for the anthropic provider; falls back to ANTHROPIC_BASE_URL
  openai_api_key:
    description: Key for GPT models; falls back to OPENAI_API_KEY
  openai_base_url:
    description: Another address for the openai provider; falls back to OPENAI_BASE_URL
  providers:
    description: OpenAI-compatible servers, one NAME=URL a line; a key is read from the variable NAME_API_KEY
  models:
    description: The models to use, as provider:model, separated by commas or lines
  effort:
    description: low, medium, high or max; unset, the config decides, else medium
  fail_on:
    description: Fail the step and the commit status on an open finding this severe or worse (critical, high, medium, low), or never
  config:
    description: Path of the config on the base branch, if not .github/quorum-review.yml
  sarif_file:
    description: Also write the open findings as SARIF to this path in the workspace
  name:
    description: Gives this job its own summary, state and commit status (quorum-review/NAME), where several review one pull request
  pr_number:
    description: The pull request to review in a run that has none, such as workflow_dispatch
  python:
    description: A Python 3.11 or later on the runner, as a command or an absolute path; unset, setup-python fetches one

outputs:
  status:
    description: complete, partial, failed or skipped
    value: ${{ steps.review.outputs.status || 'failed' }}
  findings:
    description: How many findings are open on the pull request, earlier ones included
    value: ${{ steps.review.outputs.findings }}
  report_file:
    description: Path of the JSON report
    value: ${{ steps.review.outputs.report_file }}
  cost_usd:
    description: What this run's model calls cost at list prices; empty if a model's price is unknown
    value: ${{ steps.review.outputs.cost_usd }}

# Python runs isolated (-I) and outside the workspace, so nothing there can be imported or read as a setting.
# LD_LIBRARY_PATH lets setup-python's build find its own library on self-hosted runners and in containers.
runs:
  using: composite
  steps:
    - id: python
      if: ${{ !inputs.python }}
      uses: actions/setup-python@5fda3b95a4ea91299a34e894583c3862153e4b97 # v7.0.0
      with:
        python-version: "3.13"
        update-environment: false
      env:
        PYTHONPATH: ""

    - id: install
      name: Install quorum-review
      shell: bash
      working-directory: ${{ runner.temp }}
      env:
        FETCHED_PYTHON: ${{ steps.python.outputs.python-path }}
        BASE_PYTHON: ${{ inputs.python || steps.python.outputs.python-path }}
      run: |
        [ -z "$FETCHED_PYTHON" ] || export LD_LIBRARY_PATH="${FETCHED_PYTHON%/*/*}/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
        if ! command -v -- "$BASE_PYTHON" > /dev/null; then
          echo "::error::The python input names no command or absolute path on this runner."
          exit 2
        fi
        folder=$(mktemp -d quorum-review.XXXXXX)
        python=$("$BASE_PYTHON" -I "$GITHUB_ACTION_PATH/scripts/install.py" "$folder")
        echo "python=$python" >> "$GITHUB_OUTPUT"

    - id: review
      name: Review
      shell: bash
      working-directory: ${{ runner.temp }}
      env:
        FETCHED_PYTHON: ${{ steps.python.outputs.python-path }}
        PRIVATE_PYTHON: ${{ steps.install.outputs.python }}
        GITHUB_TOKEN: ${{ env.GITHUB_TOKEN || github.token }} # for when the input names a secret that forks lack
        INPUT_GITHUB_TOKEN: ${{ inputs.github_token }}
        INPUT_ANTHROPIC_API_KEY: ${{ inputs.anthropic_api_key }}
        INPUT_ANTHROPIC_BASE_URL: ${{ inputs.anthropic_base_url }}
        INPUT_OPENAI_API_KEY: ${{ inputs.openai_api_key }}
        INPUT_OPENAI_BASE_URL: ${{ inputs.openai_base_url }}
        INPUT_PROVIDERS: ${{ inputs.providers }}
        INPUT_MODELS: ${{ inputs.models }}
        INPUT_EFFORT: ${{ inputs.effort }}
        INPUT_FAIL_ON: ${{ inputs.fail_on }}
        INPUT_CONFIG: ${{ inputs.config }}
        INPUT_SARIF_FILE: ${{ inputs.sarif_file }}
        INPUT_NAME: ${{ inputs.name }}
        INPUT_PR_NUMBER: ${{ inputs.pr_number }}
      run: |
        [ -z "$FETCHED_PYTHON" ] || export LD_LIBRARY_PATH="${FETCHED_PYTHON%/*/*}/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
        exec "$PRIVATE_PYTHON" -I -B -X utf8 -m quorum_review action

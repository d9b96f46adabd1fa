import base64
import random
import string

import pytest

from quorum_review.repository import MemoryRepository
from quorum_review.rulebook.formats.yaml_rules import yaml_rules
from quorum_review.rulebook.load import builtin_rules, check_rulebook
from quorum_review.rulebook.patterns.credentials import is_made_up
from quorum_review.rulebook.patterns.matching import scan, secret_values
from quorum_review.rulebook.settings.overrides import RETIRED_IDS
from quorum_review.text import split_lines

RULES = builtin_rules()
ALPHABET = string.ascii_letters + string.digits
NOISE = "".join(random.Random(3).choices(ALPHABET, k=40))
TOKEN = "gh" + "p_" + NOISE[:36]
KEY_ID = "AK" + "IA" + "T4MZ7QW2KD6RNB5H"
BODY = base64.b64encode(random.Random(4).randbytes(96)).decode()
PEM = "-----BEGIN " + f"PRIVATE KEY-----\n{BODY[:64]}\n{BODY[64:]}\n-----END PRIVATE KEY-----\n"
GET = "requests.get(url, verify=False)"


def hits(path, code, rules=RULES):
    lines = dict(enumerate(split_lines(code), 1))
    return scan(rules, path, lines, lines.keys()).hits


def own(pattern):
    problems = []
    rules = yaml_rules("own.yml", f"rules: [{{id: own, check: No., pattern: {pattern}}}]".encode(), problems)
    return rules, [problem.message for problem in problems]


@pytest.mark.parametrize(
    ("path", "template", "comment"),
    [
        ("a.py", GET + "  {}", "# noqa"),
        ("a.py", GET + "  {}", "# type: ignore  # noqa: E501,S501"),
        ("a.py", GET + "  {}", "# nosec our own device"),
        ("a.py", GET + "  {}", "# NOSONAR"),
        ("a.py", GET + "  {}", "# skipcq: BAN-B501"),
        ("a.py", GET + "  {}", "# DevSkim: ignore DS126858"),
        ("a.ts", "{}\ndebugger;", "// tslint:disable-next-line:no-debugger"),
        ("a.js", "debugger; {}", "// jshint ignore:line"),
        ("a.py", "{}\n" + GET, "# nosemgrep: disabled-validation"),
        ("a.py", "requests.get(  {}\n    url,\n    verify=False,\n)", "# noqa: S501"),
        ("a.py", "requests.get(\n    url,\n    verify=False,\n)  {}", "# nosec B501"),
        ("a.py", "{}\nimport requests\n" + GET, "# ruff: noqa: S501"),
        ("a.py", "def tag(  {}\n    tags=[],\n):\n    tags.append(1)", "# pylint: disable=dangerous-default-value"),
        ("a.js", "{}\ndebugger;", "// eslint-disable-next-line no-debugger"),
        ("a.js", "debugger; {}", "// eslint-disable-line -- on purpose"),
        ("a.js", "{}\nrun();\ndebugger;", "/* eslint-disable */"),
        ("a.ts", "{}\ndebugger;", "// biome-ignore lint/suspicious/noDebugger: on purpose"),
        ("a.go", "var c = &tls.Config{{InsecureSkipVerify: true}} {}", "//nolint:gosec"),
        ("a.go", "{}\nfunc f() {{\n\tc := &tls.Config{{\n\t\tInsecureSkipVerify: true,\n\t}}\n}}", "// #nosec G402"),
        ("a.rb", "{}\ndef pay\n  binding.pry\nend", "# rubocop:disable Lint/Debugger"),
        ("A.java", 'class A {{\n {}\n boolean f() {{\n  return a == "b";\n }}\n}}', '@SuppressWarnings("java:S4973")'),
        ("A.cs", "{}\nclass A {{ public async void Save() {{ await Go(); }} }}", "#pragma warning disable VSTHRD100"),
        ("a.rs", "{}\nfn f() {{\n    let _ = m.lock();\n    go();\n}}", "#[allow(let_underscore_lock)]"),
        ("a.sh", "#!/bin/sh\n{}\nset -e\nsort list > list", "# shellcheck disable=SC2094"),
        ("a.py", f"key = '{TOKEN}'  {{}}", "# gitleaks:allow"),
        ("a.py", f"key = '{TOKEN}'  {{}}", "# pragma: allowlist secret"),
        ("a.py", f"key = '{TOKEN}'  {{}}", "# noqa: S105"),
    ],
)
def test_a_linters_comment_silences_the_same_check(path, template, comment):
    assert hits(path, template.format(""))
    assert not hits(path, template.format(comment))


@pytest.mark.parametrize(
    ("path", "code"),
    [
        ("a.py", GET + "  # noqa: E501"),
        ("a.py", GET + "  # nosec B113"),
        ("a.py", "import a  # noqa\n" + GET),
        ("a.py", "def get():  # noqa\n    " + GET),
        ("a.py", f"key = '{TOKEN}'  # noqa"),
        ("a.js", "// eslint-disable-next-line no-console\ndebugger;"),
        ("a.js", "/* eslint-disable no-debugger */\nrun();\n/* eslint-enable */\ndebugger;"),
        ("a.js", f"/* eslint-disable */\nconst key = '{TOKEN}';"),
        ("a.sh", "set -e\n# shellcheck disable=SC2094\nrun\nsort list > list"),
    ],
)
def test_a_comment_for_another_check_or_line_silences_nothing(path, code):
    assert hits(path, code)


def test_a_teams_pattern_is_exempt_only_by_its_own_keys():
    plain, _ = own("{regex: print}")
    assert hits("examples/a.py", "print(1)  # noqa", plain)
    assert hits("a.py", "print(1)  # noqa: T201", plain)
    keyed, _ = own("{regex: print, silenced_by: T201, unless_near: '# progress'}")
    assert hits("a.py", "print(1)  # noqa", keyed)
    assert not hits("a.py", "print(1)  # noqa: T201", keyed)
    assert not hits("a.py", "# progress\nprint(1)", keyed)
    secret, _ = own(r"{regex: 'svc_\w+', secret: true}")
    assert hits("sample.env", "EXAMPLE=svc_12345678", secret)


def test_a_broken_unless_near_is_named():
    _, (message,) = own("{regex: print, unless_near: '(open'}")
    assert "unless_near" in message and "missing )" in message


def test_specimens_and_minified_lines_get_no_comment():
    assert hits("src/com/example/a.js", "debugger;")
    assert not hits("lint/fixtures/a.js", "debugger;")
    assert not hits("src/a.js", "a();" * 200 + "debugger;")


@pytest.mark.parametrize(
    ("path", "code"),
    [
        ("shop/deploy.py", f"key = '{TOKEN}'"),
        ("src/com/example/Api.java", f'call("https://api.example.com", "{TOKEN}");'),
        ("chart/templates/job.yml", f"latest: {TOKEN}"),
        ("README.md", f"export GH={TOKEN}"),
        ("tests/live.py", f"key = '{TOKEN}'"),
        ("spec/cassettes/rates.yml", f"Expect: 100-continue\nAuthorization: token {TOKEN}"),
        (".env", f"AWS_ACCESS_KEY_ID={KEY_ID}"),
        ("tests/live.py", f"connect('{KEY_ID}', '{NOISE}')"),
        ("deploy/server.key", PEM),
        ("src/factories/TlsFactory.java", PEM),
        ("database/seeders/ProductionSeeder.php", PEM),
        ("database/seeders/UserSeeder.php", f"$key = '{TOKEN}';"),
        (".env.development", f"MOCK_MAIL=1\nGH={TOKEN}"),
    ],
)
def test_a_secret_that_looks_real_is_critical(path, code):
    assert [hit.rule.severity for hit in hits(path, code)] == ["critical"]


@pytest.mark.parametrize(
    ("path", "code"),
    [
        ("a.html", f'<a href="https://b.org/c?X-Amz-Credential={KEY_ID}%2F2024">'),
        ("a.html", f'<a href="https://b.org/c?a=1&amp;AWSAccessKeyId={KEY_ID}&amp;b=2">'),
        ("docs/setup.md", f"id: {KEY_ID}"),
        (".travis.yml", f"env: [KEY_ID={KEY_ID}]"),
        ("a.py", f"key_id = '{KEY_ID}'\nsecret_key = os.environ['AWS_SECRET']"),
        ("a.py", "key = 'gh" + "p_a1B2c3D4e5F6g7H8i9J0k1L2m3N4o5P6q7R8'"),
        ("a.py", "key = 'gh" + "p_" + "Zq8xR2mK7" * 4 + "'"),
        ("a.py", "key = 'gh" + "p_ThisIsNotARealGithubKeyJustForDocs00'"),
        ("a.py", "key = 'sk_" + "live_PutStripeKeyHereBeforeDeploy'"),
        ("a.py", f"key = '{TOKEN}'  # not a real one"),
        ("a.py", "key = 'gh" + "p_93B7e05F1d8c6A24E9b70c5382fDa4178C6e'"),
        ("a.py", f"FAKE_KEY = '{TOKEN}'"),
        ("a.tsx", f'const keyPlaceholder =\n  "{TOKEN}";'),
        (".env.example", f"GH={TOKEN}"),
        ("config/settings.yml.dist", f"password: {'Vq7Lm2Xt9Rb4' + 'Kw8Zn3Hc'}"),
        ("docker-compose.yml", f"DB_PASSWORD: {'Vq7Lm2Xt9Rb4' + 'Kw8Zn3Hc'}"),
        ("tests/test_log.py", f"assert clean('{TOKEN}') == ''"),
        ("src/log.rs", f'#[cfg(test)]\nmod tests {{ fn f() {{ assert!(hides("{TOKEN}")); }} }}'),
        ("README.md", f"Run it with sk-{NOISE}"),
        ("src/login.ts", "const client = 'GOCSPX" + f"-{NOISE[:28]}';"),
        ("certs/localhost.key", PEM),
        ("database/factories/KeyFactory.php", PEM),
        ("database/seeders/ServerSeeder.php", PEM),
        ("shop/factories.py", PEM),
        ("src/DevelopmentKeys.cs", PEM),
        ("src/MockIdentityServer.kt", PEM),
        ("app/DemoData.php", PEM),
        ("db/seeds.rb", f"name = Faker.name\nkey = '{TOKEN}'"),
        ("prisma/seed.ts", f"url = 'postgres://shop:{NOISE[:14]}@db.shop.io/orders'"),
        ("src/form.js", PEM.replace(BODY[:20], "MIIDazCCAlOgAwIBAgIU")),
        ("src/form.js", PEM.replace("\n-----END", "...\n-----END")),
    ],
)
def test_what_is_no_live_secret_gets_no_comment_but_is_masked(path, code):
    assert not hits(path, code)
    assert secret_values(RULES, path, code)


def test_a_key_id_in_source_is_critical_only_with_its_secret():
    alone = f"key_id = '{KEY_ID}'\n" + "connect()\n" * 8
    assert [hit.rule.severity for hit in hits("a.py", alone)] == ["medium"]
    assert [hit.rule.severity for hit in hits("a.py", f"{alone}sign('{NOISE}')")] == ["critical"]


def test_no_break_spaces_hide_no_match_and_can_be_looked_for():
    assert len(hits("a.sql", "SELECT a FROM t WHERE b\u00a0=\u00a0NULL;")) == 1
    assert secret_values(RULES, ".env", f"DB_PASSWORD\u00a0=\u00a0{NOISE}") == {NOISE}
    rules, _ = own(r"{regex: '\xa0'}")
    assert len(hits("a.py", "a\u00a0= 1", rules)) == 1


def test_a_google_secret_in_settings_gets_one_comment():
    (hit,) = hits(".env", "GOOGLE_SECRET=GOCSPX" + "-Vq7Lm2Xt9Rb4Kw8Zn3Hc6Jd1Pf5S")
    assert hit.rule.severity == "high"


@pytest.mark.parametrize("alphabet", [ALPHABET, "0123456789abcdef"])
def test_random_text_is_almost_never_taken_for_made_up(alphabet):
    chance = random.Random(5)
    assert sum(is_made_up("".join(chance.choices(alphabet, k=48))) for _ in range(1000)) <= 2


def test_a_config_may_still_name_a_retired_pattern():
    assert not {rule.id for rule in RULES}.intersection(RETIRED_IDS)
    first, second, *rest = RETIRED_IDS
    config = f"disable: [{', '.join(rest)}]\nseverity: {{{first}: low}}\npaths: {{{second}: [src/]}}\n"
    repository = MemoryRepository({"review.yml": config.encode()})
    assert check_rulebook(repository, "review.yml", None).notes == ()

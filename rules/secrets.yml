# The examples are made up. One letter of each is a YAML escape, so that no scanner takes this file for a leak.
# Every match is masked. Only one that looks real gets a comment: see rulebook/patterns/credentials.py.
group: security
rules:
  - id: secret-aws-key
    severity: critical
    title: AWS access key is committed
    check: &rotate Anyone who can read the repository or its history can use it. Revoke it, and read the new one from the environment or a secret store.
    pattern:
      silenced_by: &hard-coded [S105, S106, S107, B105, B106, B107, G101, gosec, no-secrets, S2068, S6418]
      secret: true
      regex: 'A[KS]IA(?<!\w....)(?!\w*(?:EXAMPLE|XXXXX))[A-Z0-9]{16}\b'
    bad: "key_id = '\x41KIAQ3T7ZP2MVN4RD6WB'"
    good: "key_id = '\x41KIAIOSFODNN7EXAMPLE'"
    example_path: deploy.py
  - id: secret-github-token
    severity: critical
    title: GitHub token is committed
    check: *rotate
    pattern:
      silenced_by: *hard-coded
      secret: true
      regex: 'g(?<!\w.)(?:h[pousr]_|ithub_pat_)(?!\w*(?i:example|xxxxx|your_))\w{36,255}'
    bad: "token = '\x67hp_u8Kq2VnT5xLw9RbZ3cYd7HfJ1mPs6AeG4oNi'"
    good: "token = '\x67hp_xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx'"
    example_path: deploy.py
  - id: secret-model-key
    severity: critical
    title: Model provider's API key is committed
    check: *rotate
    pattern:
      silenced_by: *hard-coded
      secret: true
      regex: 'sk-(?<![\w-]...)(?![\w-]*(?i:example|xxxxx|your|dummy|placeholder))(?=[\w-]*\d)(?:(?:ant-[a-z]+\d\d|proj|svcacct|admin|or-v1)-[\w-]{32,}|[A-Za-z0-9]{32,}\b)'
    bad:
      - "key = '\x73k-ant-api03-Vq7Lm2Xt9Rb4Kw8Zn3Hc6Jd1Pf5Sg0YaUeTi'"
      - "key = '\x73k-proj-Vq7Lm2Xt9Rb4Kw8Zn3Hc6Jd1Pf5Sg0YaUeTi'"
    good: ["key = 'sk-ant-api03-your-key-goes-here-and-nowhere-else'", "name = 'task-0f3a9c1d5e7b4a2c8d6f0e1b3a5c7d9e'"]
    example_path: deploy.py
  - id: secret-slack-token
    severity: critical
    title: Slack token is committed
    check: *rotate
    pattern:
      silenced_by: *hard-coded
      secret: true
      regex: 'xox[abprs]-(?:\d{8,}-)+(?!\w*(?i:example|xxxxx))[A-Za-z0-9]{16,}'
    bad: "token = '\x78oxb-2847193650-5930284716-Vq7Lm2Xt9Rb4Kw8Zn3Hc6Jd1'"
    good: "token = 'xoxb-your-token'"
    example_path: deploy.py
  - id: secret-slack-webhook
    severity: high
    title: Slack webhook is committed
    check: *rotate
    pattern:
      silenced_by: *hard-coded
      secret: true
      regex: 'hooks\.slack\.com/services/T\w{8,}/B\w{8,}/(?!\w*(?i:example|xxxxx))(?P<secret>[A-Za-z0-9]{20,})'
    bad: "url = 'https://\x68ooks.slack.com/services/T04K7QZ2M/B05N8RX3P/Vq7Lm2Xt9Rb4Kw8Zn3Hc6Jd1'"
    good: "url = 'https://\x68ooks.slack.com/services/T00000000/B00000000/XXXXXXXXXXXXXXXXXXXXXXXX'"
    example_path: deploy.py
  - id: secret-stripe-key
    severity: critical
    title: Live Stripe key is committed
    check: *rotate
    pattern:
      silenced_by: *hard-coded
      secret: true
      regex: '[sr]k_live_(?!\w*(?i:example|xxxxx))[A-Za-z0-9]{20,}'
    bad: "key = '\x73k_live_Vq7Lm2Xt9Rb4Kw8Zn3Hc6Jd1'"
    good: "key = '\x70k_live_Vq7Lm2Xt9Rb4Kw8Zn3Hc6Jd1'"
    example_path: deploy.py
  - id: secret-service-token
    severity: critical
    title: Service token is committed
    check: *rotate
    pattern:
      silenced_by: *hard-coded
      secret: true
      # GitLab, npm, PyPI, Hugging Face, SendGrid, Google OAuth, DigitalOcean and Azure Storage
      regex: |-
        (?x) (?: glpat-[\w-]{20,} | npm_[A-Za-z0-9]{36}\b | pypi-AgE[\w-]{50,} | hf_(?=\w*[A-Z])[A-Za-z0-9]{34}\b
               | SG\.[\w-]{22}\.[\w-]{43} | GOCSPX-[\w-]{28} | dop_v1_[a-f0-9]{64}
               | AccountKey=(?!Eby8vdM02x)(?P<secret>[\w+/]{86}==) )
        (?<!(?i:example|xxxxx)[\w.-]{0,90})
    bad: "token = '\x67lpat-Vq7Lm2Xt9Rb4Kw8Zn3Hc'"
    good: "token = '\x67lpat-xxxxxxxxxxxxxxxxxxxx'"
    example_path: deploy.py
  - id: secret-private-key
    severity: critical
    title: Private key is committed
    check: Anyone who can read the repository or its history has this key. Replace it, and load the new one from a secret store.
    # Tests, development set-ups and other people's code hold throwaway keys and passwords.
    paths: &not-fixtures ["*", "!**/test/**", "!**/tests/**", "!**/__tests__/**", "!**/spec/**", "!**/testdata/**", "!**/fixtures/**",
      "!**/e2e/**", "!**/*.Test/**", "!**/*.Tests/**", "!test_*", "!*_test.*", "!*.test.*", "!*.spec.*", "!*Test.*", "!*Tests.*",
      "!**/vendor/**", "!**/node_modules/**", "!**/site-packages/**", "!**/third_party/**", "!**/docs/**", "!*.md", "!*.mdx", "!*.rst",
      "!**/dev/**", "!**/development/**", "!**/.devcontainer/**", "!**/local/**", "!**/ci/**", "!dev[._-]*", "!*[._-]dev", "!*[._-]dev[._-]*",
      "!*development*", "!*localhost*", "!*snakeoil*", "!*self*signed*", "!*dummy*", "!*fake*", "!*debug*", "!*[._-]test", "!test*"]
    pattern:
      silenced_by: *hard-coded
      secret: true
      regex: |-
        (?x) -----BEGIN[ ][A-Z ]*PRIVATE[ ]KEY(?:[ ]BLOCK)?-----
        (?: \s+(?:Proc-Type|DEK-Info|Version|Comment):.* )*
        # Between the lines of the body: line ends, or the quotes, escapes and operators of a string in code.
        (?&gap) (?P<secret>[A-Za-z0-9+/=]{32,}+)
        (?: (?&gap) (?P<secret>[A-Za-z0-9+/=]{16,}+ | [A-Za-z0-9+/=]++(?=(?&gap)(?:=|-----END))) )*+
        (?(DEFINE) (?P<gap> (?: \\[nr] | [\s"'`,\\\#*>.] | \+(?=[\s"']) )*+ ))
    bad:
      - "-----\x42EGIN RSA PRIVATE KEY-----\nVq7Lm2Xt9Rb4Kw8Zn3Hc6Jd1Pf5Sg0YaUeTiu8Kq2VnT5xLw\n9RbZ3cYd7HfJ1mPs\n-----END RSA PRIVATE KEY-----"
      - "{\"private_key\": \"-----\x42EGIN PRIVATE KEY-----\\nVq7Lm2Xt9Rb4Kw8Zn3Hc6Jd1Pf5Sg0YaUeTiu8Kq2VnT5xLw9RbZ3cYd7HfJ1mPs\\n-----END PRIVATE KEY-----\\n\"}"
    good: "if text.startswith('-----\x42EGIN PRIVATE KEY-----'):\n    load(text)"
    example_path: deploy.py
  - id: secret-url-password
    severity: high
    title: Password is committed in a URL
    check: *rotate
    paths: *not-fixtures
    pattern:
      silenced_by: *hard-coded
      secret: true
      regex: |-
        (?x) ://[\w.%+-]*+:
        (?![^@\s]{0,200}(?i:p[a4][s5]{2}w|secret|example|xxx|token|change|your|test))
        (?=[^@\s]{0,200}\d) (?=[^@\s]{0,200}[A-Za-z])
        (?P<secret>[\w.~!*%+=^&-]{8,200}+)
        @(?!localhost|127\.|host|[\w.-]*(?:example\.(?:com|org|net)|\.(?:test|invalid|local|example))\b)[\w-]+\.[\w.-]+
    bad: "url = 'postgres:\x2F/shop:Vq7Lm2Xt9Rb4@db.shop.io/orders'"
    good: ["url = 'postgres://shop:${PASSWORD}@db.shop.io/orders'", "url = 'postgres://shop:shop12345@localhost/orders'"]
    example_path: deploy.py
  - id: secret-assignment
    severity: high
    title: Credential is committed
    check: *rotate
    # Masked in every file. Outside the settings of a deployment, most such values are samples, defaults for a
    # local or CI run, or keys that an app has to ship.
    paths: [".env*", "*.env", "*.yml", "*.yaml", "*.toml", "*.ini", "*.properties", "*.conf", "*.tf", "*.tfvars", "Dockerfile*",
      ".npmrc", ".pypirc", "settings.*", "*settings*.py", "*settings*.json", "config.*", "*config*.json", "**/config/**",
      "secret.*", "secrets.*", "*secret*.json", "credentials", "credentials.*", "*credential*.json", "*mcp*.json",
      "!*.md", "!*.mdx", "!*.rst", "!**/docs/**", "!*openapi*", "!*swagger*", "!**/*example*/**", "!**/*sample*/**", "!**/vendor/**",
      "!**/test/**", "!**/tests/**", "!**/__tests__/**", "!**/spec/**", "!**/testdata/**", "!**/fixtures/**", "!**/e2e/**",
      "!test*", "!*[._-]test", "!*[._-]test[._-]*", "!*.spec.*", "!*e2e*", "!*[._-]ci", "!*[._-]ci.*", "!.travis.yml",
      "!**/.github/workflows/**", "!**/.circleci/**", "!*compose*", "!**/*compose*/**", "!**/docker/**", "!**/.devcontainer/**",
      "!**/dev/**", "!dev[._-]*", "!*[._-]dev", "!*[._-]dev[._-]*", "!*[dD]evelopment*", "!*defaults*"]
    pattern:
      silenced_by: *hard-coded
      unless_near: '(?i)(?:#|//).*(?:change (?:this|it|me)|your own|replace|generate|default)'
      secret: true
      regex: |-
        (?x) [:=] [=>]?[ ]*+ (?=["']?[\w+/=-]{20})
        # The name is looked at second, which is several times faster.
        (?<= (?i:secret|passw(?:or)?d|(?<!tik)token|(?:api|access|private|secret)[_-]?key)
             (?<!(?i:page|next|continuation|public|publishable|client|site|test|fake|mock|dummy)[_-]?(?i:token|(?:api[_-]?)?key))
             (?<!(?:NEXT_PUBLIC|VITE|EXPO_PUBLIC|(?i:hashed|encrypted))_\w{1,60})
             (?<!appId:[ ]\S{12,13}\s{1,30}apiKey)  # Algolia's search keys are public
             ["']?[ ]*(?::=|=>|[:=])[ ]* )
        # Quoted, or bare to the end of the line as in .env and YAML files.
        (?: ["'] | (?=[\w+/=-]{20,200}+[ ]*$) )
        (?![\w+/=-]{0,200}(?i:example|xxxx|your|test|dummy|fake|sample|mock|change|placeholder|secret|token|passw|12345|abcde))
        # Keys that are meant to be public, and those that a rule above reports.
        (?!pk_|phc_|pub|AIza|0x|A[KS]IA|gh[pousr]_|github_pat_|sk-(?:ant|proj|svc|admin|or-|\w{32})|xox|[sr]k_live_|glpat-|npm_|pypi-|hf_|dop_v1_)
        # Random text changes between letters and digits again and again; words do not.
        (?=(?:[\w+/=-]{0,40}?[A-Za-z]\d){3})
        (?P<secret>[\w+/=-]{20,200}+) (?=["']|[ ]*$)
    bad:
      - "aws_secret_access_ke\x79 = 'Vq7Lm2Xt9Rb4Kw8Zn3Hc6Jd1Pf5Sg0YaUeTi/Qo+'"
      - "apiKe\x79 := \"Vq7Lm2Xt9Rb4Kw8Zn3Hc\""
      - "DB_PASSWOR\x44=Vq7Lm2Xt9Rb4Kw8Zn3Hc"
    good:
      - "password = os.environ['DATABASE_PASSWORD']"
      - "API_KEY=your-api-key-goes-here-12345"
      - "token = 'CancellationRequestedByUser'"
    example_path: .env

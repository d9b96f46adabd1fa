group: logic
paths: ["*.rb", "*.rake"]
rules:
  - id: rb-nil-results
    check: A result that can be nil (`find_by`, `first`, `[]`, `match`, a bang method such as `gsub!` or `uniq!`) is not chained on unchecked, and string and symbol keys of one hash are not mixed.
  - id: rb-active-record
    check: The false result of `save` or `update` is not ignored, `update_all` and `update_column` do not skip validations or callbacks that matter, and a job is not enqueued before its transaction commits.
  - id: rb-or-constant
    severity: high
    title: Condition is always true
    check: "`x == 'a' || 'b'` is read as `(x == 'a') || 'b'`, and every string or symbol is true. Write `%w[a b].include?(x)`."
    pattern:
      silenced_by: [LiteralAsCondition]
      language: ruby
      rule:
        kind: binary
        all:
          - has: {field: left, kind: binary, regex: '=='}
          - has: {field: operator, regex: '^(\|\||or)$'}
          - has: {field: right, any: [{kind: string}, {kind: simple_symbol}]}
        inside: {field: condition, any: [{kind: if}, {kind: elsif}, {kind: unless}, {kind: if_modifier}]}
    bad: "allow if role == 'admin' || 'owner'"
    good: "allow if role == 'admin' || role == 'owner'"
  - id: rb-breakpoint
    severity: medium
    title: Debugger breakpoint left in
    check: This stops the process and waits for terminal input, or raises where the debugger is not installed. Remove it.
    pattern:
      silenced_by: [Debugger]
      language: ruby
      rule: {kind: call, regex: '^(binding\.pry|binding\.irb)$', not: {inside: {any: [{kind: if_modifier}, {kind: then}]}}}
    bad: "def pay\n  binding.pry\nend"
    good: "# binding.pry helps here"
---
group: security
paths: ["*.rb", "!**/spec/**", "!**/test/**"]
rules:
  - id: rb-sql-interpolation
    severity: high
    title: Value is interpolated into SQL
    check: A quote in the value breaks the query or injects SQL. Write `where("name = ?", value)` or pass a hash.
    paths: ["*", "!**/db/**"]
    pattern:
      language: ruby
      rule:
        kind: string
        nthChild: 1
        regex: '#\{params\[|(=|(?i:like)) *''%?#\{[a-z@]'
        inside: {follows: {regex: '^(where|order|find_by_sql|having)$'}}
        not: {regex: 'quote|sanitize|to_i\b|class\b|\.id\}|(type|model)(\.name|_name)?\}|_at\}|date\}'}
    bad: ['User.where("name = ''#{name}''")', 'User.order("#{params[:sort]} DESC")']
    good: 'User.where("#{table_name}.name = ?", name)'
  - id: rb-run-input
    severity: critical
    title: Request data picks the code to run
    check: Whoever sends the request can run commands or call any method. Look the value up in a fixed list, and pass a command its arguments separately.
    pattern:
      silenced_by: [Eval, MarshalLoad]
      language: ruby
      rule:
        any:
          - {kind: call, regex: '^(eval|system|exec|Marshal\.load)[( ]("[^"]*#\{)?params\['}
          - {kind: subshell, has: {kind: interpolation, regex: '^#\{params\[[^\]]*\]\}$'}}
    bad: ['system("ping #{params[:host]}")', "eval(params[:formula])", "`ping #{params[:host]}`"]
    good: "system('ping', params[:host])"
  - id: rb-html-safe-input
    severity: high
    title: Request data is marked as safe HTML
    check: A crafted link can run script in the page. Let Rails escape the value, or use `sanitize`.
    pattern:
      silenced_by: [OutputSafety]
      language: ruby
      rule:
        kind: call
        all: [{has: {field: method, regex: '^html_safe$'}}, {has: {field: receiver, regex: '^(params\[|".*#\{params\[)'}}]
    bad: '"<b>#{params[:name]}</b>".html_safe'
    good: '"<b>#{h(params[:name])}</b>".html_safe'
  - id: rb-tls-unverified
    severity: medium
    title: TLS certificate is not checked
    check: Anyone on the network path can read and change this traffic. Use `VERIFY_PEER`, with `ca_file` for a private CA.
    pattern:
      unless_near: '(?i)(?:#|//|/\*).*(?:self.signed|cert|ssl|tls|secur|intention|deliberate|证书)|localhost|127\.0\.0\.1'
      unless_usual: true
      language: ruby
      rule:
        kind: assignment
        has: {field: right, regex: '^OpenSSL::SSL::VERIFY_NONE$'}
        not: {inside: {stopBy: end, any: [{kind: if}, {kind: unless}, {kind: if_modifier}, {kind: unless_modifier}, {kind: case}]}}
    bad: "http.verify_mode = OpenSSL::SSL::VERIFY_NONE"
    good: "http.verify_mode = OpenSSL::SSL::VERIFY_NONE if options[:insecure]"

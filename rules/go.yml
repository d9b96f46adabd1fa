group: logic
paths: ["*.go"]
rules:
  - id: go-aliasing
    check: A write is not lost on a copy (a range value, a value receiver, a variable shadowed by `:=`), `append` does not overwrite a slice that shares its array, and a nil map is not written to.
  - id: go-time-layout
    severity: high
    title: Time layout is not Go's reference time
    check: Go layouts are written with the reference time, so these letters are copied as they are. Use a layout such as `2006-01-02 15:04:05`.
    pattern:
      silenced_by: [staticcheck, SA1002]
      language: go
      rule:
        kind: interpreted_string_literal
        regex: '(YYYY|yyyy)-?(MM|mm)'
        nthChild: 1
        inside: {follows: {kind: selector_expression, regex: '(\.Format|^time\.Parse)$'}}
    bad: 'func day(t time.Time) string { return t.Format("YYYY-MM-DD") }'
    good: 'func day(t time.Time) string { return t.Format("2006-01-02") }'
  - id: go-bare-duration
    severity: medium
    title: Duration is in nanoseconds
    check: A bare number is a count of nanoseconds, so this hardly waits at all. Multiply by a unit such as `time.Second`.
    pattern:
      silenced_by: [staticcheck, SA1004]
      language: go
      rule:
        kind: call_expression
        regex: '^(time\.Sleep\(|time\.After\(|time\.NewTicker\(|context\.WithTimeout\()([a-zA-Z.()]+, )?([2-9]|[1-9][0-9]{1,3})\)$'
    bad: "func wait() { time.Sleep(5) }"
    good: "func wait() { time.Sleep(5 * time.Second) }"
  - id: go-result-dropped
    severity: medium
    title: Result is thrown away
    check: Strings are immutable, so this call changes nothing. Assign its result.
    pattern:
      silenced_by: [staticcheck, SA4017]
      language: go
      rule: {kind: expression_statement, regex: '^(strings\.Replace|strings\.Trim|strings\.ToLower|strings\.ToUpper)[A-Za-z]*\(', has: {has: {field: function, regex: '^[A-Za-z.]+$'}}}
    bad: "func clean(s string) string {\n\tstrings.TrimSpace(s)\n\treturn s\n}"
    good: "func clean(s string) string { return strings.TrimSpace(s) }"
  - id: go-trim-cutset
    severity: medium
    title: Trim takes a set of characters, not a prefix or suffix
    check: Every character in the second argument is stripped, in any order, so it eats into the text that should stay. Use `strings.TrimPrefix` or `strings.TrimSuffix`.
    pattern:
      silenced_by: [staticcheck, SA1024]
      language: go
      rule: {kind: call_expression, regex: '^(strings\.TrimLeft|strings\.TrimRight)\([^"]*, "(https?://|Bearer |\.[a-z]{2,5})"\)$'}
    bad: 'func host(u string) string { return strings.TrimLeft(u, "https://") }'
    good: 'func host(u string) string { return strings.TrimRight(u, "/") }'
---
group: concurrency
paths: ["*.go"]
rules:
  - id: go-goroutines
    check: Every goroutine can end (no send or receive that blocks for ever after an early return or a cancelled context), a channel is closed once and by its sender, and a map shared between goroutines is locked.
  - id: go-defer-lock
    severity: high
    title: Deferred `Lock` where `Unlock` was meant
    check: The function locks the mutex again on return and blocks for ever. Defer `Unlock`.
    pattern:
      silenced_by: [staticcheck, SA2003]
      language: go
      rule:
        kind: defer_statement
        regex: '^defer [A-Za-z0-9_.]+\.R?Lock\(\)$'
        follows: {kind: expression_statement, regex: '(\.Lock|\.RLock)\(\)$'}
    bad: "func add() {\n\tmu.Lock()\n\tdefer mu.Lock()\n}"
    good: "func wait() {\n\tmu.Unlock()\n\tdefer mu.Lock()\n}"
  - id: go-lock-by-value
    severity: high
    title: Lock or WaitGroup is passed by value
    check: The function works on a copy, so it excludes nobody and the caller's `Wait` never sees `Done`. Pass a pointer.
    pattern:
      silenced_by: [govet, copylocks]
      language: go
      rule:
        kind: parameter_declaration
        has: {field: type, regex: '^(sync\.Mutex|sync\.RWMutex|sync\.WaitGroup)$'}
    bad: "func work(wg sync.WaitGroup) { wg.Done() }"
    good: "func work(wg *sync.WaitGroup) { wg.Done() }"
  - id: go-add-in-goroutine
    severity: medium
    title: "`Add` races with `Wait`"
    check: "`Wait` can return before this goroutine has started. Call `Add` before the `go` statement."
    pattern:
      silenced_by: [staticcheck, SA2000]
      language: go
      rule: {kind: go_statement, regex: '^go func\([^)]*\) \{\s*wg\.Add\(1\)\s*defer wg\.Done'}
    bad: "func run() {\n\tgo func() {\n\t\twg.Add(1)\n\t\tdefer wg.Done()\n\t}()\n}"
    good: "func run() {\n\twg.Add(1)\n\tgo func() {\n\t\tdefer wg.Done()\n\t}()\n}"
---
group: errors
paths: ["*.go"]
rules:
  - id: go-error-flow
    check: The `err` that is checked or returned is the one just assigned, a value is not used when its error is non-nil, a type assertion that can fail uses the two-value form, and `rows.Err()` or `scanner.Err()` is checked after the loop.
  - id: go-defer-before-check
    severity: high
    title: Body is closed before the error is checked
    check: When the request fails the response is nil, and this line panics. Check `err` first, then defer the close.
    pattern:
      silenced_by: [govet, staticcheck, SA5001]
      language: go
      rule:
        kind: defer_statement
        regex: '\.Body\.Close\(\)$'
        follows: {kind: short_var_declaration, regex: '^res[a-z]*, err := .*\.(Get|Post|Do|Head)\('}
        precedes: {kind: if_statement, regex: '^if err != nil'}
    bad: "func get() error {\n\tresp, err := http.Get(url)\n\tdefer resp.Body.Close()\n\tif err != nil {\n\t\treturn err\n\t}\n}"
    good: "func get() error {\n\tresp, err := http.Get(url)\n\tif err != nil {\n\t\treturn err\n\t}\n\tdefer resp.Body.Close()\n}"
  - id: go-error-not-returned
    severity: high
    title: Error is created but not returned
    check: This line does nothing, and the code carries on as if all were well. Return the error.
    pattern:
      silenced_by: [govet, errcheck]
      language: go
      rule: {kind: expression_statement, regex: '^(errors\.New\(|fmt\.Errorf\(|errors\.Wrap)'}
    bad: "func check() error {\n\terrors.New(\"empty\")\n\treturn nil\n}"
    good: 'func check() error { return errors.New("empty") }'
---
group: security
paths: ["*.go", "!*_test.go"]
rules:
  - id: go-tls-unverified
    severity: medium
    title: TLS certificate is not checked
    check: Anyone on the network path can read and change this traffic. Remove `InsecureSkipVerify`, and put a private CA in `RootCAs`.
    paths: ["*", "!*health*", "!*probe*", "!**/test/**", "!**/tests/**", "!**/e2e/**"]
    pattern:
      silenced_by: [gosec, G402]
      unless_near: '(?i)(?:#|//|/\*).*(?:self.signed|cert|ssl|tls|secur|intention|deliberate|证书)|localhost|127\.0\.0\.1'
      unless_usual: true
      language: go
      rule:
        kind: keyed_element
        regex: '^InsecureSkipVerify: +true$'
        not:
          any:
            - inside: {stopBy: end, any: [{kind: if_statement}, {kind: expression_case}, {has: {field: name, regex: '(?i)insecure|untrusted|unsafe'}}]}
            - inside: {regex: 'Verify(PeerCertificate|Connection)'}
            - inside: {stopBy: end, any: [{kind: function_declaration}, {kind: method_declaration}], regex: 'InsecureSkipVerify = |PeerCertificates'}
    bad: "var config = &tls.Config{InsecureSkipVerify: true}"
    good: "var config = &tls.Config{InsecureSkipVerify: options.Insecure}"
  - id: go-sql-format
    severity: high
    title: Value is formatted into SQL
    check: A quote in the value breaks the query or injects SQL. Leave a placeholder in the statement and pass the value as an argument.
    paths: ["*", "!**/migrations/**", "!**/migration/**", "!*migrat*"]
    pattern:
      silenced_by: [gosec, G201, G202]
      language: go
      rule:
        kind: argument_list
        follows: {kind: selector_expression, has: {field: field, regex: '^(Query|Exec|Raw)(Row)?(Context)?$'}}
        has:
          any:
            - {kind: call_expression, regex: '^fmt\.Sprintf\(.(?is:.*\b(where|set) .*([=<>]|like) *(''%[sv]''|%[sv]["`]))'}
            - {kind: binary_expression, regex: '(?is)\b(where|set) .*([=<>]|like) *''?" *\+'}
          not:
            any:
              - regex: '(?i)placeholder|quote|escape|strconv\.|information_schema|sqlite_master|pg_catalog'
              # Beside bound values, what stands outside quotes is a bind marker or a piece of SQL.
              - {precedes: {stopBy: end, regex: '^[\w&*"]'}, not: {regex: '(?i)([=<>]|like) *''(%[sv]|" *\+)'}}
    bad:
      - func find() { db.Query(fmt.Sprintf("SELECT * FROM users WHERE name = '%s'", name)) }
      - func find() { db.Query("SELECT * FROM users WHERE id = " + id) }
    good:
      - func find() { db.Query(fmt.Sprintf("SELECT * FROM %s WHERE id = $1", table), id) }
      - "func drop() { db.Exec(\"DELETE FROM users WHERE id = \"+mark(1), id) }"
      - "func drop() { db.Exec(\"DELETE FROM users WHERE id = \" + strconv.Itoa(id)) }"
  - id: go-shell-format
    severity: high
    title: Shell command built from a variable
    check: The shell interprets whatever the value holds, so a space breaks the command and `;` runs another. Give `exec.Command` the program and each argument separately.
    pattern:
      silenced_by: [gosec, G204]
      unless_usual: true
      language: go
      rule:
        kind: call_expression
        regex: '^exec\.Command(Context)?\((ctx, )?"(/bin/)?(ba)?sh", "-c", (fmt\.Sprintf\(.*%[sv]|"[^"]*" *\+)'
        all:
          - has: {field: function, regex: '^[A-Za-z.]+$'}
          # What the function made itself is most often a fixed path.
          - has:
              field: arguments
              has:
                stopBy: end
                kind: identifier
                pattern: $NAME
                not: {regex: '(?i)^ctx$|pid|port|command|cmd|args'}
                any:
                  - inside: {stopBy: end, has: {field: parameters, has: {has: {kind: identifier, pattern: $NAME}}}}
                  - inside: {stopBy: end, has: {field: parameters, regex: 'http\.Request|(gin|echo)\.Context'}}
        not: {regex: '(?i)quote|escape'}
    bad:
      - 'func ping(host string) { exec.Command("sh", "-c", "ping "+host).Run() }'
      - 'func ping(r *http.Request) { host := r.FormValue("h"); exec.Command("sh", "-c", "ping "+host).Run() }'
    good:
      - 'func ping() { exec.Command("ping", host).Run() }'
      - "func stop() { path := filepath.Join(home, \"lock\"); exec.Command(\"sh\", \"-c\", \"rm \"+path).Run() }"

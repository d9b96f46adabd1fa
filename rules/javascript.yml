group: logic
paths: ["*.js", "*.jsx", "*.mjs", "*.cjs", "*.ts", "*.tsx", "*.mts", "*.cts", "*.vue", "*.svelte"]
rules:
  - id: js-builtin-traps
    check: "`sort`, `reverse`, `splice` or a write through a shallow copy does not change data that others hold, numbers are sorted with a comparator, `replace` with a string is not expected to replace all, and a method passed as a callback keeps its `this`."
  - id: js-react-state
    paths: ["*.jsx", "*.tsx", "use[A-Z]*"]
    check: A React hook is called unconditionally, an effect or callback does not act on stale props or state, an effect undoes its timers and subscriptions, and state is replaced, not mutated.
  - id: js-nan-comparison
    severity: medium
    title: Comparison with NaN has a fixed result
    check: NaN equals nothing, not even itself. Use `Number.isNaN(value)`.
    pattern:
      silenced_by: [use-isnan, useIsNan]
      language: [javascript, typescript, tsx]
      rule: {kind: binary_expression, all: [{has: {field: right, regex: '^NaN$'}}, {has: {field: operator, regex: '^[!=]==?$'}}]}
    bad: "if (price === NaN) reject();"
    good: "if (Number.isNaN(price)) reject();"
  - id: js-literal-comparison
    severity: medium
    title: Comparison with a new array or object has a fixed result
    check: "`===` compares references, and a literal is always a new object. Test the length or the keys instead."
    pattern:
      silenced_by: [no-constant-binary-expression]
      language: [javascript, typescript, tsx]
      rule: {kind: binary_expression, regex: '(== \[\]|== \{\})$', has: {field: operator, regex: '^[!=]==$'}}
    bad: "if (items === []) return;"
    good: "if (items.length === 0) return;"
  - id: js-impossible-typeof
    severity: medium
    title: "`typeof` never gives this value"
    check: "`typeof` gives a string such as 'undefined' or 'object', so this comparison has a fixed result. Use the right name, `Array.isArray` or `=== null`."
    pattern:
      silenced_by: [valid-typeof, useValidTypeof]
      language: [javascript, typescript, tsx]
      rule:
        kind: binary_expression
        all:
          - has: {field: left, kind: unary_expression, regex: '^typeof '}
          - has: {field: operator, regex: '^[!=]==?$'}
          - has: {field: right, any: [{kind: string}, {kind: undefined}, {kind: "null"}]}
        not: {regex: '["''](undefined|object|boolean|number|string|function|symbol|bigint|unknown)["'']$'}
    bad: ["if (typeof tags === 'array') add(tags);", "if (typeof window !== undefined) start();"]
    good: "if (typeof window !== 'undefined') start();"
  - id: js-negated-operand
    severity: medium
    title: "`!` applies to the left operand only"
    check: The negation is evaluated first, so a boolean is tested instead of the value. Put the whole test in parentheses, or use `!==`.
    pattern:
      silenced_by: [no-unsafe-negation, noUnsafeNegation]
      language: [javascript, typescript, tsx]
      rule:
        kind: binary_expression
        has: {field: left, kind: unary_expression, regex: '^![^!]'}
        any:
          - has: {field: operator, regex: '^(in|instanceof)$'}
          - all: [{has: {field: operator, regex: '^===$'}}, {has: {field: right, kind: string}}]
    bad: ["if (!key in cache) load(key);", "if (!state === 'open') close();"]
    good: "if (!(key in cache)) load(key);"
  - id: js-or-constant
    severity: high
    title: Condition is always true
    check: "`x === 'a' || 'b'` is read as `(x === 'a') || 'b'`, and a non-empty string is true. Compare each value, or use `['a', 'b'].includes(x)`."
    pattern:
      silenced_by: [no-constant-condition, noConstantCondition]
      language: [javascript, typescript, tsx]
      rule:
        kind: binary_expression
        regex: '\|\| ["''][^"'']+["'']$'
        all: [{has: {field: left, kind: binary_expression, regex: '=='}}, {has: {field: right, kind: string}}]
        inside: {kind: parenthesized_expression, inside: {kind: if_statement}}
    bad: "if (role === 'admin' || 'owner') allow();"
    good: "if (role === 'admin' || role === 'owner') allow();"
  - id: js-index-as-boolean
    severity: medium
    title: Index is used as a condition
    check: The result is -1 (true) when nothing is found and 0 (false) for a match at the start. Use `includes` or `some`, or compare with -1.
    pattern:
      language: [javascript, typescript, tsx]
      rule:
        kind: call_expression
        has: {field: function, has: {field: property, regex: '^(indexOf|findIndex)$'}}
        inside: {kind: parenthesized_expression, inside: {kind: if_statement}}
    bad: "if (roles.indexOf('admin')) allow();"
    good: "if (roles.indexOf('admin') >= 0) allow();"
  - id: js-map-parse-int
    severity: medium
    title: "`map(parseInt)` uses the index as the radix"
    check: "`map` passes the index as a second argument, so `['1', '2', '3']` becomes `[1, NaN, NaN]`. Use `map(Number)`."
    pattern:
      language: [javascript, typescript, tsx]
      rule: {pattern: $_.map(parseInt)}
    bad: "const ids = parts.map(parseInt);"
    good: "const ids = parts.map(Number);"
  - id: js-listener-not-removed
    severity: medium
    title: Listener is never removed
    check: An inline function or a fresh `bind` is not the function that was added, so this call removes nothing. Keep the listener in a variable and pass that both times.
    pattern:
      silenced_by: [no-invalid-remove-event-listener]
      language: [javascript, typescript, tsx]
      rule:
        kind: call_expression
        all:
          - has: {field: function, has: {field: property, regex: '^(removeEventListener|removeListener)$'}}
          - has: {field: arguments, has: {nthChild: 2, any: [{kind: arrow_function}, {kind: function_expression}, {pattern: $_.bind($$$)}], not: {regex: '\{\s*\}$'}}}
    bad: ["window.removeEventListener('resize', () => draw());", "el.removeEventListener('click', this.open.bind(this));"]
    good: "window.removeEventListener('resize', draw);"
  - id: js-debugger
    severity: low
    title: "`debugger` statement left in"
    check: It pauses the program whenever developer tools are open. Remove it.
    paths: ["*", "!**/test/**", "!**/tests/**", "!**/fixtures/**"]
    pattern:
      silenced_by: [no-debugger, noDebugger]
      language: [javascript, typescript, tsx]
      rule: {kind: debugger_statement, regex: '^debugger', not: {inside: {stopBy: end, kind: if_statement, has: {field: condition, regex: '(?i)debug|dev'}}}}
    bad: "function pay() {\n  debugger;\n}"
    good: "log('debugger attached');"
---
group: concurrency
paths: ["*.js", "*.jsx", "*.mjs", "*.cjs", "*.ts", "*.tsx", "*.mts", "*.cts", "*.vue", "*.svelte"]
rules:
  - id: js-promises
    check: A promise is not tested or used as if it were its value, one that is returned inside `try` is awaited so that `catch` and `finally` apply, and a `new Promise` settles on every path.
  - id: js-async-foreach
    severity: medium
    title: "`forEach` does not wait for its async callback"
    check: The enclosing async function carries on before these calls finish, and their failures become unhandled rejections. Use `for...of` with `await`, or `await Promise.all(items.map(...))`.
    pattern:
      silenced_by: [no-misused-promises, noMisusedPromises]
      unless_near: '(?i)//.*(?:forget|background|not? (?:a?wait|block)|n.t (?:a?wait|block))'
      unless_usual: true
      language: [javascript, typescript, tsx]
      rule:
        kind: member_expression
        has: {field: property, regex: '^forEach$'}
        precedes: {kind: arguments, has: {regex: '^async', has: {stopBy: end, kind: await_expression}, not: {has: {has: {kind: try_statement}}}}}
        inside:
          stopBy: {any: [{kind: arrow_function}, {kind: function_declaration}, {kind: function_expression}, {kind: method_definition}]}
          any: [{kind: arrow_function}, {kind: function_declaration}, {kind: function_expression}, {kind: method_definition}]
          has: {regex: '^async$'}
          # As the last step of a callback, it starts work that nobody waits for.
          not: {kind: arrow_function, inside: {any: [{kind: parenthesized_expression}, {kind: arguments}]}, has: {field: body, has: {nthChild: {position: 1, reverse: true}, regex: '^[^{]*\.forEach\(async', not: {regex: '^await'}}}}
    bad: "async function send(users) {\n  users.forEach(async (user) => { await mail(user); });\n}"
    good:
      - "async function send(users) {\n  await Promise.all(users.map(async (user) => { await mail(user); }));\n}"
      - "(async () => {\n  await load();\n  keys.forEach(async (key) => { await prefetch(key); });\n})();"
  - id: js-async-predicate
    severity: high
    title: Async predicate is always true
    check: The callback returns a promise, and every promise is truthy, so each element passes. Await the results first, then filter on them.
    pattern:
      silenced_by: [no-misused-promises, noMisusedPromises]
      language: [javascript, typescript, tsx]
      rule:
        kind: arguments
        regex: '^\(async[ (]'
        follows: {kind: member_expression, has: {field: property, regex: '^(filter|some|every|find|findIndex)$'}}
        not: {inside: {inside: {any: [{kind: await_expression}, {kind: expression_statement}]}}}
    bad: "const allowed = users.filter(async (user) => await canRead(user));"
    good: "const allowed = users.filter((user) => user.active);"
  - id: js-async-effect
    severity: medium
    title: Effect callback is async
    check: React takes what an effect returns as its clean-up function, and this returns a promise, which throws on unmount. Call an async function from inside a plain callback.
    pattern:
      silenced_by: [exhaustive-deps, no-misused-promises]
      language: [javascript, typescript, tsx]
      rule: {kind: call_expression, regex: '^(useEffect\(async|useLayoutEffect\(async|React\.useEffect\(async)[ (]'}
    bad: "useEffect(async () => { await load(); }, []);"
    good: "useEffect(() => { void load(); }, []);"
---
group: errors
paths: ["*.js", "*.jsx", "*.mjs", "*.cjs", "*.ts", "*.tsx", "*.mts", "*.cts"]
rules:
  - id: js-error-not-thrown
    severity: high
    title: Error is created but not thrown
    check: Without `throw` this line does nothing, and the code carries on as if all were well.
    paths: ["*", "!**/test/**", "!**/tests/**", "!*.test.*", "!*.spec.*"]
    pattern:
      silenced_by: [no-new]
      language: [javascript, typescript, tsx]
      rule:
        kind: new_expression
        regex: '^(new Error\(|new TypeError\(|new RangeError\()'
        inside: {kind: expression_statement}
    bad: "if (!user) { new Error('no user'); }"
    good: "if (!user) { throw new Error('no user'); }"
  - id: js-return-in-finally
    severity: medium
    title: "`return` in `finally` discards errors"
    check: Any error on its way out is silently dropped, and so is any earlier return value. Move the `return` after the `try` statement.
    pattern:
      silenced_by: [no-unsafe-finally, noUnsafeFinally]
      language: [javascript, typescript, tsx]
      rule: {kind: return_statement, inside: {inside: {kind: finally_clause, regex: '^finally', not: {follows: {kind: catch_clause, not: {regex: throw}}}}}}
    bad: "function save() { try { write(); } finally { return true; } }"
    good: "function save() { try { return write(); } finally { close(); } }"
---
group: security
paths: ["*.js", "*.jsx", "*.mjs", "*.cjs", "*.ts", "*.tsx", "*.mts", "*.cts", "!**/test/**", "!**/tests/**", "!**/__tests__/**", "!**/spec/**", "!**/e2e/**", "!*.test.*", "!*.spec.*"]
rules:
  - id: js-shell-interpolation
    severity: high
    title: Shell command built from a variable
    check: The shell interprets whatever the value holds, so a space or a quote breaks the command and `$(...)` runs another. Use `execFile` or `spawn` with an array of arguments.
    paths: ["*", "!**/script/**", "!**/scripts/**", "!**/build/**", "!/tools/**", "!.github/**", "!*.config.*", "!gulpfile*"]
    pattern:
      silenced_by: [detect-child-process, os-command]
      unless_usual: true
      language: [javascript, typescript, tsx]
      rule:
        kind: call_expression
        regex: '^(exec\(|execSync\(|execAsync\(|child_process\.exec|cp\.exec)'
        all:
          - has: {field: function, not: {regex: File}}
          - has:
              field: arguments
              has:
                nthChild: 1
                any:
                  - {kind: template_string, has: {kind: template_substitution, has: {matches: passed-in}}}
                  - {kind: binary_expression, has: {stopBy: end, matches: passed-in}}
                not: {regex: '(?i)quote|escape|stringify|^.(command -v|which|where|select|insert|update|delete|create|alter|drop|pragma) '}
      utils:
        passed-in:
          any:
            - {kind: member_expression, regex: '^req(uest)?\.'}
            - kind: identifier
              pattern: $NAME
              not: {regex: '(?i)pid|port|command|cmd|args|flags'}
              inside: {stopBy: end, has: {field: parameters, has: {stopBy: end, kind: identifier, pattern: $NAME}}}
    bad:
      - "function shrink(name) { exec(`convert ${name} out.png`); }"
      - "execSync('git checkout ' + req.query.branch);"
    good:
      - "function shrink(name) { execFile('convert', [name, 'out.png']); }"
      - "function start() { const network = 'sandbox'; execSync(`docker network create ${network}`); }"
  - id: js-sql-interpolation
    severity: high
    title: Value is interpolated into SQL
    check: A quote in the value breaks the query or injects SQL. Leave a placeholder in the statement and pass the value as a parameter.
    paths: ["*", "!**/migrations/**", "!**/migration/**", "!*migrat*", "!**/scripts/**", "!*seed*"]
    pattern:
      silenced_by: [sql-queries]
      language: [javascript, typescript, tsx]
      rule:
        kind: arguments
        follows: {kind: member_expression, has: {field: property, regex: '^(query|execute|raw|\$queryRawUnsafe|\$executeRawUnsafe)$'}}
        has:
          nthChild: 1
          any: [{kind: template_string}, {kind: binary_expression}]
          regex: '(?is)^.\s*(select|update|delete)\b.*\b(where|set) .*([=<>]|like) *''?%?(\$\{|["''] *\+)'
          not:
            any:
              - regex: '(?i)placeholder|escape|quote|information_schema|sqlite_master|pg_catalog'
              # Beside bound values, what stands outside quotes is a bind marker or a piece of SQL.
              - {precedes: {stopBy: end, regex: '^[\w\[{.]', not: {regex: '^function'}}, not: {regex: '(?i)([=<>]|like) *''%?(\$\{|" *\+)'}}
              - kind: template_string
                not: {has: {kind: template_substitution, regex: '^..[a-z]', not: {regex: '^..(parseInt|this\.)'}, follows: {regex: '(?i)([=<>]|like) *''?%?$'}}}
    bad: ["db.query(`SELECT * FROM users WHERE name = '${name}'`);", "db.query('DELETE FROM users WHERE id = ' + id);"]
    good:
      - "db.query('SELECT * FROM users WHERE id = $1', [id]);"
      - "db.query(sql`SELECT * FROM users WHERE id = ${id}`);"
      - "db.query(`SELECT * FROM users WHERE id = ${mark(1)}`, [id]);"
      - "db.query(`DELETE FROM jobs WHERE state = '${State.Done}'`);"
  - id: js-eval-input
    severity: critical
    title: Outside input is run as code
    check: Whoever supplies this value can run any code here. Parse it with `JSON.parse`, or look it up in a table of allowed actions.
    pattern:
      silenced_by: [no-eval, no-new-func, no-implied-eval, detect-eval-with-expression, noGlobalEval]
      language: [javascript, typescript, tsx]
      rule:
        any: [{kind: call_expression}, {kind: new_expression}]
        regex: '^(eval\(|new Function\()[^)]*\b(req(uest)?\.(body|query|params)|location\.(hash|search))'
    bad: "const total = eval(req.query.formula);"
    good: "const total = JSON.parse(req.query.formula);"
  - id: js-html-from-url
    severity: high
    title: Text from the URL is written as HTML
    check: A crafted link can run script in the page. Assign to `textContent`, or sanitise the value first.
    pattern:
      silenced_by: [no-unsanitized, no-inner-html]
      language: [javascript, typescript, tsx]
      rule:
        any: [{pattern: $_.innerHTML = $VALUE}, {pattern: $_.innerHTML += $VALUE}, {pattern: document.write($VALUE)}]
      constraints:
        VALUE: {regex: 'location\.(hash|search)|[pP]arams\.get\(', not: {regex: '(?i)sanitize|escape|encode'}}
    bad: "box.innerHTML = `Hello ${params.get('name')}`;"
    good: "box.textContent = params.get('name');"
  - id: js-tls-off
    severity: medium
    title: TLS certificates are not checked
    check: Anyone on the network path can read and change this traffic. Leave the check on, and trust a private CA with `ca` or `NODE_EXTRA_CA_CERTS`.
    paths: ["*", "!*health*", "!**/script/**", "!**/scripts/**", "!*.config.*"]
    pattern:
      silenced_by: [unverified-certificate]
      unless_near: '(?i)(?:#|//|/\*).*(?:self.signed|cert|ssl|tls|secur|intention|deliberate|证书)|localhost|127\.0\.0\.1'
      unless_usual: true
      language: [javascript, typescript, tsx]
      rule:
        any:
          - {kind: assignment_expression, regex: '^process\.env\.NODE_TLS_REJECT_UNAUTHORIZED = .?0'}
          - {kind: pair, regex: '^rejectUnauthorized: false$'}
        not:
          any:
            - inside: {kind: object, regex: requestCert}
            - inside: {kind: object, inside: {kind: pair, regex: '^(ssl|tls):'}}  # as hosts of databases and mail tell their users to
            - inside:
                stopBy: end
                any:
                  - kind: if_statement
                  - kind: ternary_expression
                  - kind: binary_expression
                  - has: {field: left, regex: '(?i)insecure|untrusted|unsafe'}
                  - has: {field: name, regex: '(?i)insecure|untrusted|unsafe'}
    bad: ["process.env.NODE_TLS_REJECT_UNAUTHORIZED = '0';", "const agent = new Agent({ rejectUnauthorized: false });"]
    good: "if (options.insecure) agent = new Agent({ rejectUnauthorized: false });"
  - id: js-guessable-secret
    severity: high
    title: Secret comes from `Math.random`
    check: Its output can be predicted from earlier values. Use `crypto.randomUUID` or `crypto.getRandomValues`.
    pattern:
      silenced_by: [pseudo-random]
      language: [javascript, typescript, tsx]
      rule:
        pattern: Math.random()
        inside:
          stopBy: {any: [{kind: statement_block}, {kind: object}, {kind: variable_declarator}]}
          kind: variable_declarator
          has: {field: name, regex: '(?i)((reset|auth|access|session|csrf)_?token|secret|password|otp|api_?key)$', not: {regex: '(?i)mock|fake|dummy|test|demo'}}
    bad: "const resetToken = Math.random().toString(36).slice(2);"
    good: "const jitter = Math.random() * 100;"

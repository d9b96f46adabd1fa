group: logic
paths: ["*.java", "*.kt"]
rules:
  - id: jvm-equality
    paths: ["*.java"]
    check: Strings and boxed numbers are compared with `equals`, not `==`, and a class that overrides `equals` also overrides `hashCode`.
  - id: jvm-nullable
    check: A value that can be absent (`Map.get`, a boxed field, an `Optional`, a nullable type) is not unboxed, dereferenced, or forced with `get()` or `!!` unchecked, and no null goes into `Map.of`, `List.of` or `ConcurrentHashMap`.
  - id: java-string-identity
    severity: medium
    title: String is compared with `==`
    check: "`==` compares references, so an equal string that was read or built at run time does not match. Use `equals`."
    paths: ["*", "!**/test/**", "!**/androidTest/**"]
    pattern:
      silenced_by: [StringEquality, ReferenceEquality, UseEqualsToCompareStrings, S4973]
      language: java
      rule:
        kind: binary_expression
        all: [{has: {kind: string_literal}}, {has: {field: operator, regex: '^[!=]=$'}}]
        not: {regex: 'intern\(\)|[lL]ocale\.get'}  # these strings are interned
    bad: 'class A { boolean admin(String role) { return role == "admin"; } }'
    good: 'class A { boolean admin(String role) { return "admin".equals(role); } }'
  - id: java-decimal-from-double
    severity: medium
    title: BigDecimal is built from a double
    check: "`new BigDecimal(0.1)` holds the double's rounding error, 0.1000000000000000055… Pass a string, or use `BigDecimal.valueOf`."
    paths: ["*", "!**/test/**", "!**/androidTest/**"]
    pattern:
      silenced_by: [S2111]
      language: java
      rule: {kind: object_creation_expression, regex: '^new BigDecimal\(-?[0-9]*\.[0-9]*[1-46-9]0*[dDfF]?\)$'}
    bad: "class A { BigDecimal rate = new BigDecimal(0.1); }"
    good: 'class A { BigDecimal rate = new BigDecimal("0.1"); }'
  - id: jvm-week-year
    severity: medium
    title: Date format uses the week-based year
    check: "`YYYY` is the year of the week, which is wrong for a few days around New Year. Use `yyyy`."
    pattern:
      silenced_by: [S3986, WeekBasedYear]
      regex: 'YYYY(?<=^[^/*\n]*(?:SimpleDateFormat|ofPattern)\("[^"w\n]*)[^"w\n]*"'
    bad: 'var format = DateTimeFormatter.ofPattern("YYYY-MM-dd");'
    good: ['var format = DateTimeFormatter.ofPattern("yyyy-MM-dd");', 'var week = DateTimeFormatter.ofPattern("YYYY-ww");']
  - id: java-result-dropped
    severity: medium
    title: Result is thrown away
    check: Strings are immutable, so this call changes nothing. Assign its result.
    pattern:
      silenced_by: [ResultOfMethodCallIgnored, ReturnValueIgnored, S2201]
      language: java
      rule:
        kind: method_invocation
        has: {field: name, regex: '^(toLowerCase|toUpperCase|trim)$'}
        inside: {kind: expression_statement, not: {inside: {kind: switch_rule}}}
        regex: '^(?:[a-z][A-Za-z]*)\.(to(Low|Upp)erCase|trim)\(\)$'
        not: {regex: '(?i)(list|map|set|buf|buffer|cache)\.trim'}
    bad: "class A { void clean(String name) { name.trim(); } }"
    good: "class A { void clean(String name) { name = name.trim(); } }"
---
group: concurrency
paths: ["*.java", "*.kt"]
rules:
  - id: jvm-shared-beans
    check: A singleton, bean or static field holds no per-request state and no unsynchronised `HashMap`, `ArrayList` or `SimpleDateFormat` that several threads write, and reactive or `suspend` code does not block its thread.
  - id: java-shared-date-format
    severity: medium
    title: SimpleDateFormat is shared between threads
    check: It is not thread-safe, so concurrent calls give wrong dates or throw. Use `DateTimeFormatter`.
    paths: ["*", "!**/test/**", "!**/androidTest/**"]
    pattern:
      silenced_by: [S2885, UnsynchronizedStaticFormatter]
      language: java
      rule:
        kind: field_declaration
        all: [{has: {kind: modifiers, regex: static}}, {has: {field: type, regex: '^(SimpleDateFormat|DateFormat)$'}}]
        not: {inside: {stopBy: end, kind: program, regex: 'synchronized|\.clone\(\)|import (android|javax\.swing|javafx)'}}
    bad: 'class A { static final SimpleDateFormat DAY = new SimpleDateFormat("yyyy-MM-dd"); }'
    good: 'class A { static final DateTimeFormatter DAY = DateTimeFormatter.ISO_DATE; }'
  - id: java-private-lock
    severity: high
    title: Lock is created where it is taken
    check: Each caller locks a new object, so none of them ever waits for another. Lock a shared final field.
    pattern:
      language: java
      rule: {kind: parenthesized_expression, regex: '^\(new Object\(\)\)$', inside: {kind: synchronized_statement}}
    bad: "class A { void add() { synchronized (new Object()) { count++; } } }"
    good: "class A { void add() { synchronized (lock) { count++; } } }"
  - id: kt-blocking-sleep
    severity: medium
    title: "`Thread.sleep` blocks a coroutine's thread"
    check: Other coroutines on this thread stall, and the wait cannot be cancelled. Use `delay`.
    paths: ["*", "!**/test/**", "!**/androidTest/**"]
    pattern:
      silenced_by: [BlockingMethodInNonBlockingContext, SleepInsteadOfDelay]
      language: kotlin
      rule:
        pattern: Thread.sleep($_)
        inside:
          stopBy: {any: [{kind: function_declaration}, {kind: lambda_literal}]}
          kind: function_declaration
          has: {kind: modifiers, regex: suspend}
    bad: "suspend fun poll() {\n    Thread.sleep(100)\n}"
    good: "suspend fun poll() {\n    delay(100)\n}"
    example_path: Poll.kt
---
group: errors
paths: ["*.java"]
rules:
  - id: java-exception-not-thrown
    severity: high
    title: Exception is created but not thrown
    check: Without `throw` this line does nothing, and the code carries on as if all were well.
    paths: ["*", "!**/test/**"]
    pattern:
      silenced_by: [ThrowableNotThrown, S3984]
      language: java
      rule:
        kind: object_creation_expression
        has: {field: type, regex: 'Exception$'}
        inside: {kind: expression_statement, not: {inside: {kind: switch_rule}}}
    bad: 'class A { void check() { new IllegalStateException("closed"); } }'
    good: 'class A { void check() { throw new IllegalStateException("closed"); } }'
  - id: java-return-in-finally
    severity: medium
    title: "`return` in `finally` discards exceptions"
    check: Any exception on its way out is silently dropped, and so is any earlier return value. Move the `return` after the `try` statement.
    pattern:
      silenced_by: [finally, ReturnInsideFinallyBlock, S1143]
      language: java
      rule: {kind: return_statement, inside: {inside: {kind: finally_clause, regex: '^finally'}}}
    bad: "class A { int save() { try { write(); } finally { return 0; } } }"
    good: "class A { int save() { try { return write(); } finally { close(); } } }"
---
group: security
paths: ["*.java", "*.kt", "!**/test/**"]
rules:
  - id: java-sql-concatenation
    severity: high
    title: Value is concatenated into SQL
    check: A quote in the value breaks the query or injects SQL. Use a `PreparedStatement` with `?` and bind the value.
    paths: ["*", "!**/migrations/**", "!**/migration/**", "!*Migrat*", "!*Upgrade*"]
    pattern:
      silenced_by: [SqlSourceToSinkFlow, S2077, SQL_INJECTION_JDBC]
      language: java
      rule:
        kind: argument_list
        follows: {regex: '^(executeQuery|executeUpdate|execute|prepareStatement|createQuery|createNativeQuery)$'}
        has:
          kind: binary_expression
          regex: '(?s)(?i:\b(where|set) .*([=<>]|like)) *''?%?"\s*\+\s*[a-z]'
          not: {regex: '(?i)escape|quote|placeholder|information_schema'}
          # Outside quotes only a variable that is no number can carry SQL.
          any:
            - regex: '(?i:[=<>]|like) *''%?"\s*\+\s*[a-z]'
            - regex: '\+\s*req(uest)?\.get(Parameter|Header|QueryString)\('
            - has:
                field: right
                kind: identifier
                pattern: $VALUE
                not:
                  inside:
                    stopBy: end
                    kind: method_declaration
                    has:
                      stopBy: end
                      any: [{kind: formal_parameter}, {kind: local_variable_declaration}]
                      all: [{has: {field: type, not: {regex: '^String$'}}}, {has: {stopBy: end, field: name, pattern: $VALUE}}]
    bad:
      - 'class A { void find() { statement.executeQuery("SELECT * FROM users WHERE id = " + id); } }'
      - 'class A { void find() { db.execute("DELETE FROM users WHERE id = " + request.getParameter("id")); } }'
    good:
      - 'class A { void find() { db.prepareStatement("SELECT * FROM " + table + " WHERE id = ?"); } }'
      - "class A { void find(long id) { statement.executeQuery(\"SELECT * FROM users WHERE id = \" + id); } }"
  - id: java-any-hostname
    severity: medium
    title: TLS host name is not checked
    check: A valid certificate for any other site is accepted, so the traffic can be intercepted. Keep the default verifier.
    pattern:
      silenced_by: [S5527, BadHostnameVerifier, AllowAllHostnameVerifier]
      unless_near: '(?i)(?:#|//|/\*).*(?:self.signed|cert|ssl|tls|secur|intention|deliberate|证书)|localhost|127\.0\.0\.1'
      unless_usual: true
      language: java
      rule:
        kind: argument_list
        follows: {regex: '^(hostnameVerifier|setHostnameVerifier|setDefaultHostnameVerifier|setSSLHostnameVerifier)$'}
        regex: '-> true\)$|NoopHostnameVerifier'
        not: {inside: {stopBy: end, kind: if_statement}}
    bad: "class A { void open() { builder.hostnameVerifier((host, session) -> true); } }"
    good: "class A { void open() { builder.hostnameVerifier(pinned); } }"

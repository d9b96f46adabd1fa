group: tests
paths: ["**/test/**", "**/tests/**", "**/__tests__/**", "**/spec/**", "**/e2e/**", "test_*.py", "*_test.*", "*.test.*", "*.spec.*", "*.e2e.*", "*_spec.rb", "*Test.java", "*Tests.java", "*Test.kt", "*Test.php", "*Test.cs", "*Tests.cs"]
rules:
  - id: cannot-fail
    check: A test can fail; its assertions run (they are awaited, and not in a callback, loop or `catch` that may be skipped) and check the code under test, not a mock's own return value.
  - id: wrong-subject
    check: A test's inputs and expected values match the case that its name or comment describes.
  - id: flaky
    check: A test does not depend on a fixed sleep, the real clock, unordered results or another test, and restores the globals, environment and mocks that it changes.
  - id: focused
    severity: medium
    title: Focused test switches the others off
    check: With `.only` the runner skips the other tests and still reports success. Remove it.
    pattern:
      silenced_by: [no-focused-tests, no-focused-test, no-only-tests, no-exclusive-tests, noFocusedTests]
      language: [javascript, typescript, tsx]
      rule:
        kind: member_expression
        regex: '^(it\.only|test\.only|describe\.only|test\.describe\.only)$'
        precedes: {kind: arguments, has: {kind: string, nthChild: 1}}
    bad: "it.only('pays', () => { pay(); });"
    good: "const run = solo ? it.only : it;"
    example_path: pay.test.js
  - id: js-matcher-missing
    severity: medium
    title: Assertion checks nothing
    check: No matcher is called, so this passes whatever the value is. End it with a call such as `.toBe(true)`.
    pattern:
      silenced_by: [valid-expect]
      language: [javascript, typescript, tsx]
      rule:
        kind: expression_statement
        regex: '^expect\('
        has:
          any:
            - {kind: member_expression, has: {field: property, regex: '^to[A-Z]'}}
            - {kind: call_expression, has: {field: function, regex: '^expect$'}, not: {regex: '[gG]etBy|findBy'}}
    bad: ["expect(total === 3);", "expect(save).toHaveBeenCalled;"]
    good: ["expect(total).toBe(3);", "expect(done).to.be.true;"]
    example_path: pay.test.js
  - id: py-mock-not-asserted
    severity: medium
    title: Mock assertion checks nothing
    check: This names an assertion without calling it, or calls one that does not exist, so it cannot fail. Call `mock.assert_called_once_with(...)` or its like.
    pattern:
      silenced_by: [PGH005, B018]
      language: python
      rule:
        any:
          - {kind: attribute, has: {field: attribute, regex: '^(assert_called|assert_not_called|assert_awaited)'}, inside: {kind: expression_statement}}
          - {kind: call, has: {field: function, has: {field: attribute, regex: '^(called_once|called_with|called_once_with)$'}}}
    bad: ["send.assert_called_once", "assert send.called_once_with(order)"]
    good: "send.assert_called_once_with(order)"
    example_path: test_pay.py
  - id: py-comparison-not-asserted
    severity: medium
    title: Comparison is not asserted
    check: Its result is thrown away, so the test passes either way. Put `assert` in front.
    pattern:
      silenced_by: [B015, W0104, W0106, pointless-statement, expression-not-assigned]
      language: python
      rule:
        kind: comparison_operator
        regex: ' == '
        inside: {kind: expression_statement, inside: {inside: {kind: function_definition, regex: '^(def test|async def test)'}}}
    bad: "def test_total():\n    total() == 3"
    good: "def test_total():\n    with raises(TypeError):\n        total() == 3"
    example_path: test_pay.py
  - id: java-matcher-missing
    severity: medium
    title: Assertion checks nothing
    check: "`assertThat(value)` alone passes whatever the value is. End it with a call such as `.isTrue()`."
    pattern:
      language: java
      rule: {pattern: assertThat($_), inside: {kind: expression_statement, not: {inside: {kind: switch_rule}}}}
    bad: "class PayTest { void pays() { assertThat(order.isPaid()); } }"
    good: "class PayTest { void pays() { assertThat(order.isPaid()).isTrue(); } }"
    example_path: PayTest.java

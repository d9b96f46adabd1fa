group: security
paths: ["*.c", "*.h", "*.cc", "*.cpp", "*.cxx", "*.hh", "*.hpp", "*.hxx", "*.m", "*.mm"]
rules:
  - id: c-bounds
    check: Every copy and index stays inside its buffer, terminator included, and a size is not computed with arithmetic that can overflow or mixes signed and unsigned.
  - id: c-unbounded-read
    severity: high
    title: Input is read with no limit on its length
    check: A long line overflows the buffer. Use `fgets`, or give `%s` a width.
    pattern:
      language: [c, cpp]
      rule: {kind: call_expression, regex: '^(gets|scanf)\(([a-z_]+\)$|"[^"]*%s)'}
    bad: ["void ask() { gets(name); }", 'void ask() { scanf("%s", name); }']
    good: 'void ask() { scanf("%31s", name); }'
  - id: c-format-string
    severity: high
    title: Variable is used as a format string
    check: A `%` in the text makes the call read or write stray memory. Pass `"%s"` as the format.
    pattern:
      silenced_by: [clang-diagnostic-format-security]
      language: [c, cpp]
      rule:
        kind: call_expression
        regex: '^(printf\(|fprintf\(stderr, |fprintf\(stdout, )([a-z][a-z_]*|argv\[[0-9a-z]+\])\)$'
        not: {regex: 'fmt|format|usage|help'}
        # A local variable is most often a constant text.
        has:
          field: arguments
          has:
            any:
              - kind: subscript_expression
              - kind: identifier
                pattern: $TEXT
                inside: {stopBy: end, kind: function_definition, has: {field: declarator, has: {stopBy: end, kind: identifier, pattern: $TEXT}}}
    bad: "void show(char *name) { printf(name); }"
    good:
      - 'void show(char *name) { printf("%s", name); }'
      - "void show() { const char *banner = \"hello\"; printf(banner); }"
  - id: c-copy-argument
    severity: high
    title: Outside text is copied with no limit
    check: An argument or environment variable can be longer than the buffer. Use `snprintf` with the buffer's size.
    pattern:
      language: [c, cpp]
      rule:
        kind: call_expression
        regex: '^(strcpy|strcat)\([a-z_]+, *(argv\[|getenv\()'
        not: {inside: {stopBy: end, kind: function_definition, regex: 'strlen\((argv|getenv)'}}
    bad: "int main(int argc, char **argv) { char name[32]; strcpy(name, argv[1]); }"
    good: 'int main(int argc, char **argv) { char name[32]; snprintf(name, sizeof name, "%s", argv[1]); }'
---
group: errors
paths: ["*.c", "*.h", "*.cc", "*.cpp", "*.cxx", "*.hh", "*.hpp", "*.hxx", "*.m", "*.mm"]
rules:
  - id: c-lifetime
    check: Memory is freed exactly once on every path, and no pointer, reference, iterator, `string_view` or lambda capture is used after its target is freed, moved, reallocated or out of scope.
  - id: cpp-exception-not-thrown
    severity: high
    title: Exception is created but not thrown
    check: Without `throw` this line does nothing, and the code carries on as if all were well.
    pattern:
      silenced_by: [bugprone-throw-keyword-missing]
      language: cpp
      rule: {kind: expression_statement, regex: '^(std::runtime_error|std::logic_error|std::invalid_argument|std::out_of_range)\('}
    bad: 'void check() { std::runtime_error("closed"); }'
    good: 'void check() { throw std::runtime_error("closed"); }'
---
group: logic
paths: ["*.c", "*.h", "*.cc", "*.cpp", "*.cxx", "*.hh", "*.hpp", "*.hxx"]
rules:
  - id: c-memset-swapped
    severity: high
    title: "`memset` fills zero bytes"
    check: The value and the length are swapped, so nothing is cleared. The order is `memset(pointer, value, length)`.
    pattern:
      silenced_by: [bugprone-suspicious-memset-usage]
      language: [c, cpp]
      rule: {kind: call_expression, regex: '^memset\(.*, *sizeof.*, *0\)$'}
    bad: "void clear() { memset(buffer, sizeof(buffer), 0); }"
    good: "void clear() { memset(buffer, 0, sizeof(buffer)); }"
  - id: c-strlen-plus-one
    severity: high
    title: Allocation is two bytes short
    check: "`strlen(s + 1)` skips the first character instead of adding room for the terminator. Write `strlen(s) + 1`."
    pattern:
      language: [c, cpp]
      rule: {kind: call_expression, regex: '^malloc\(strlen\([a-z_]+ *\+ *1\)\)$'}
    bad: "void copy() { char *out = malloc(strlen(name + 1)); }"
    good: "void copy() { char *out = malloc(strlen(name) + 1); }"
  - id: c-empty-if
    severity: medium
    title: Semicolon ends the `if`
    check: The block below runs whatever the condition is. Remove the semicolon.
    pattern:
      silenced_by: [bugprone-suspicious-semicolon]
      language: [c, cpp]
      rule:
        kind: if_statement
        has: {field: consequence, kind: expression_statement, regex: '^;$'}
        precedes: {kind: compound_statement}
        not: {has: {kind: else_clause}}
    bad: "void run() { if (ready); { start(); } }"
    good: "void run() { if (ready) { start(); } }"
  - id: cpp-dangling-c-str
    severity: high
    title: Pointer outlives its string
    check: The temporary string is destroyed at the end of this statement, so the pointer dangles. Keep the `std::string` in a variable first.
    pattern:
      language: cpp
      rule:
        kind: init_declarator
        all:
          - has: {field: declarator, kind: pointer_declarator}
          - has: {field: value, regex: '^([a-z_]+\.(str|string|substr)|std::(to_)?string)\([^()]*\)\.c_str\(\)$'}
    bad: "void show() { const char *text = stream.str().c_str(); }"
    good: "void show() { const char *text = name.c_str(); }"
---
group: concurrency
paths: ["*.h", "*.cc", "*.cpp", "*.cxx", "*.hh", "*.hpp", "*.hxx"]
rules:
  - id: cpp-unnamed-lock
    severity: high
    title: Lock guard has no name
    check: An unnamed guard does not hold the mutex for the rest of the block. Give it a name.
    pattern:
      silenced_by: [bugprone-unused-raii]
      regex: '^[ \t]*std::(?:lock_guard|unique_lock|scoped_lock)(?:<[\w:]+>)? ?[({][\w.>-]+[)}];'
    bad: "void add() {\n  std::lock_guard<std::mutex>{mutex_};\n}"
    good: "void add() {\n  std::lock_guard<std::mutex> guard{mutex_};\n}"

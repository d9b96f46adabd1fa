group: logic
paths: ["*.php"]
rules:
  - id: php-loose-comparison
    check: "`==`, `empty()`, `in_array` without strict mode and truthiness tests do not confuse 0, '0', '', null and false where they mean different things."
  - id: php-array-keys
    check: Code does not assume a list after `array_filter`, `array_unique` or `unset` left gaps in its keys, merge lists with `+`, or reuse a `foreach` reference variable after the loop.
  - id: php-strpos-loose
    severity: medium
    title: A match at position 0 counts as no match
    check: "`strpos` gives 0 for a match at the start, and `0 == false`. Compare with `===` or `!==`, or use `str_contains`."
    pattern:
      language: php
      rule: {kind: binary_expression, regex: '^(strpos|stripos|array_search)\(.*\) *[!=]= *(false|FALSE)$', not: {regex: '^stri?pos\([^,]*, *["''][^\w]'}, has: {field: left, kind: function_call_expression}}
    bad: "<?php if (strpos($url, 'http') == false) { reject(); }"
    good:
      - "<?php if (strpos($url, 'http') === false) { reject(); }"
      - "<?php if (strpos($mail, '@') == false) { reject(); }"
---
group: errors
paths: ["*.php", "!**/tests/**"]
rules:
  - id: php-exception-not-thrown
    severity: high
    title: Exception is created but not thrown
    check: Without `throw` this line does nothing, and the code carries on as if all were well.
    pattern:
      language: php
      rule: {kind: object_creation_expression, regex: '^new [A-Za-z\\]*Exception\(', inside: {kind: expression_statement}}
    bad: "<?php if (!$user) { new RuntimeException('no user'); }"
    good: "<?php if (!$user) { throw new RuntimeException('no user'); }"
---
group: security
paths: ["*.php", "!**/tests/**"]
rules:
  - id: php-run-input
    severity: critical
    title: Request data reaches a shell, `eval` or `unserialize`
    check: Whoever sends the request can run code on the server. Use `escapeshellarg` for a command's arguments, and `json_decode` for data.
    pattern:
      silenced_by: [Eval, DiscouragedPHPFunctions]
      unless_near: '(is_numeric|ctype_\w+|in_array|preg_match) ?\([^;\n]*\$_(GET|POST|REQUEST|COOKIE)'
      language: php
      rule:
        kind: function_call_expression
        regex: '^(eval|exec|system|shell_exec|passthru|popen|unserialize)\('
        has:
          # Only as it is, joined to other text, or through what does not make it safe. Another function may.
          stopBy:
            not:
              any:
                - kind: arguments
                - kind: argument
                - kind: binary_expression
                - kind: encapsed_string
                - kind: parenthesized_expression
                - kind: error_suppression_expression
                - {kind: cast_expression, regex: '^\(string\)'}
                - {kind: conditional_expression, regex: '^(isset|!empty)\('}
                - kind: function_call_expression
                  regex: '^([lr]?trim|strto(lower|upper)|stripslashes|strip_tags|substr|str_replace|sprintf|implode|join|\w*decode|gz\w+|htmlspecialchars)\('
          any:
            - {kind: subscript_expression, regex: '^\$_(GET|POST|REQUEST|COOKIE)\['}
            - {kind: argument, regex: '^\$_(GET|POST|REQUEST|COOKIE)$'}
        not: {regex: allowed_classes}
    bad:
      - "<?php system('ping ' . $_GET['host']);"
      - "<?php system('ping ' . trim($_GET['host'] ?? 'localhost'));"
      - "<?php $cart = unserialize(base64_decode($_COOKIE['cart']));"
    good:
      - "<?php system('ping ' . escapeshellarg($_GET['host']));"
      - "<?php system($commands[$_GET['name']]);"
  - id: php-sql-input
    severity: critical
    title: Request data is put into SQL
    check: A quote in the value injects SQL. Use a prepared statement and bind the value.
    pattern:
      silenced_by: [PreparedSQL]
      unless_near: '(is_numeric|ctype_\w+|in_array|preg_match) ?\([^;\n]*\$_(GET|POST|REQUEST|COOKIE)'
      language: php
      rule:
        any: [{kind: binary_expression}, {kind: encapsed_string}]
        has:
          # Only as it is, joined to other text, or through what does not make it safe. Another function may.
          stopBy:
            not:
              any:
                - kind: arguments
                - kind: argument
                - kind: binary_expression
                - kind: encapsed_string
                - kind: parenthesized_expression
                - kind: error_suppression_expression
                - {kind: cast_expression, regex: '^\(string\)'}
                - {kind: conditional_expression, regex: '^(isset|!empty)\('}
                - kind: function_call_expression
                  regex: '^([lr]?trim|strto(lower|upper)|stripslashes|strip_tags|substr|str_replace|sprintf|implode|join|\w*decode|gz\w+)\('
          any:
            - {kind: subscript_expression, regex: '^\$_(GET|POST|REQUEST|COOKIE)\['}
            - {kind: argument, regex: '^\$_(GET|POST|REQUEST|COOKIE)$'}
        regex: '^["''](?i:select .* from|insert into|update .* set|delete from) '
    bad:
      - <?php $db->query("SELECT * FROM users WHERE id = " . $_GET['id']);
      - <?php $db->query("SELECT * FROM users WHERE id IN (" . implode(',', $_POST['ids']) . ")");
    good:
      - <?php $db->prepare("SELECT * FROM users WHERE id = ?")->execute([$_GET['id']]);
      - "<?php $db->query(\"SELECT * FROM users WHERE id = \" . (int) $_GET['id']);"
      - "<?php $db->query(\"SELECT * FROM users WHERE name = \" . $db->qstr($_GET['name']));"
  - id: php-echo-input
    severity: high
    title: Request data is echoed unescaped
    check: A crafted link can run script in the page. Wrap the value in `htmlspecialchars`.
    pattern:
      silenced_by: [EscapeOutput, OutputNotEscaped]
      unless_near: '(is_numeric|ctype_\w+|in_array|preg_match) ?\([^;\n]*\$_(GET|POST|REQUEST|COOKIE)'
      language: php
      rule:
        kind: subscript_expression
        regex: '^(\$_GET|\$_POST|\$_REQUEST|\$_COOKIE)\['
        inside:
          stopBy: {not: {any: [{kind: binary_expression, has: {field: operator, regex: '^\.$'}}, {kind: encapsed_string}]}}
          kind: echo_statement
    bad: "<?php echo 'Hello ' . $_GET['name'];"
    good: "<?php echo 'Hello ' . htmlspecialchars($_GET['name']);"
  - id: php-include-input
    severity: critical
    title: Request data picks the file to include
    check: With `../` a visitor can run or read other files on the server. Look the name up in a fixed list.
    pattern:
      unless_near: '(is_numeric|ctype_\w+|in_array|preg_match) ?\([^;\n]*\$_(GET|POST|REQUEST|COOKIE)'
      regex: '^[ \t]*(?:<\?php )?(?:include|require)(?:_once)?[ (][^;(\[\n]*\$_(?:GET|POST|REQUEST|COOKIE)\['
    bad: "<?php include 'pages/' . $_GET['page'];"
    good: "<?php include $pages[$_GET['page']];"

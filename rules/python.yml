group: logic
paths: ["*.py"]
rules:
  - id: py-names-and-types
    check: A name is imported or bound on every path that reads it (not only inside a `try`, `if` or loop), and `str` and `bytes`, or naive and aware datetimes, are not mixed.
  - id: py-shared-or-spent
    check: A mutable class attribute or a default computed at import time is not treated as fresh for each instance or call, a closure made in a loop does not read the loop variable later, and a generator is not consumed twice.
  - id: py-mutable-default
    severity: medium
    title: Mutable default argument is changed by the function
    check: The default is created once, so what one call adds to it is still there in the next. Default to `None` and create the collection inside the function.
    pattern:
      silenced_by: [B006, W0102, dangerous-default-value, PyDefaultArgument]
      unless_usual: true
      language: python
      rule:
        any: [{kind: default_parameter}, {kind: typed_default_parameter}]
        regex: '(=\[\]|\] = \[\]|list = \[\]|List = \[\]|=\{\}|\] = \{\}|dict = \{\}|Dict = \{\}|=set\(\))$'
        all:
          - has: {field: name, pattern: $NAME, not: {regex: 'cache|memo|^_'}}
          - inside:
              stopBy: {kind: function_definition}
              kind: function_definition
              has:
                stopBy: end
                any:
                  - pattern: $NAME.append($$$)
                  - pattern: $NAME.extend($$$)
                  - pattern: $NAME.add($$$)
                  - pattern: $NAME.update($$$)
                  - {pattern: "$NAME[$KEY] = $_", not: {regex: '^[^\[]*\[(-?[0-9]+\]|["''])'}}  # a fixed key is only overwritten
              not: {has: {stopBy: end, pattern: $NAME = $_}}
    bad:
      - "def tag(name, tags=[]):\n    tags.append(name)\n    return tags"
      - "def put(key, into: dict = {}):\n    into[key] = 1"
    good:
      - "def watch(window=[]):\n    if window:\n        window[0] = 1"
      - "def show(tags=[]):\n    return ', '.join(tags)"
      - "def tag(name, tags=[]):\n    tags = list(tags)\n    tags.append(name)"
      - "def ask(model, trace={}):\n    trace['model'] = model"
  - id: py-frozen-default
    severity: medium
    title: Default is computed once, at import
    check: This call runs when the module loads, so every later use gets the same time or id. Compute it inside the function, or pass the callable itself as the default.
    paths: ["*", "!**/test/**", "!**/tests/**", "!test_*.py", "!*_test.py", "!**/migrations/**"]
    pattern:
      silenced_by: [B008]
      language: python
      rule:
        kind: call
        regex: '^(datetime\.now|datetime\.utcnow|datetime\.datetime\.now|datetime\.datetime\.utcnow|timezone\.now|date\.today|time\.time|uuid\.uuid4|uuid4)\([a-zA-Z.]*\)$'
        inside:
          any:
            - kind: default_parameter
            - kind: typed_default_parameter
            - kind: keyword_argument
              regex: '^default *='
              inside: {inside: {kind: call, has: {field: function, regex: '([fF]ield|[cC]olumn)$'}}}
          not: {inside: {stopBy: end, kind: block, inside: {kind: function_definition}}}
    bad:
      - "def log(event, at=datetime.now()):\n    save(event, at)"
      - "class Order(Model):\n    id = UUIDField(default=uuid.uuid4())"
    good: "class Order(Model):\n    id = UUIDField(default=uuid.uuid4)"
  - id: py-is-literal
    severity: medium
    title: "`is` compares with a literal"
    check: "`is` tests identity, and an equal string or list is often another object. Use `==` or `!=`."
    pattern:
      silenced_by: [F632, R0123, literal-comparison]
      language: python
      rule:
        kind: comparison_operator
        regex: '(is "|is ''|is not "|is not ''|is \[|is not \[)'
        has: {any: [{kind: string}, {kind: list}], follows: {regex: '^is( not)?$'}}
    bad: ["done = state is 'done'", "full = rows is not []"]
    good: ["done = state is not None", "ok = text == 'it is \"done\"'"]
  - id: py-or-constant
    severity: high
    title: Condition is always true
    check: "`x == 'a' or 'b'` is read as `(x == 'a') or 'b'`, and a non-empty string is true. Write `x in ('a', 'b')`."
    pattern:
      silenced_by: [SIM222, R1727, condition-evals-to-constant]
      language: python
      rule:
        kind: boolean_operator
        regex: '( or "| or '')[^"'']+.$'
        all:
          - has: {field: left, kind: comparison_operator}
          - has: {field: right, kind: string}
        inside: {field: condition, any: [{kind: if_statement}, {kind: elif_clause}, {kind: while_statement}]}
    bad: "if role == 'admin' or 'owner':\n    allow()"
    good: ["if role in ('admin', 'owner'):\n    allow()", "name = given or 'guest'"]
  - id: py-change-while-iterating
    severity: medium
    title: Collection shrinks while it is being iterated
    check: Removing items during the loop makes a list skip elements, and makes a dict or set raise RuntimeError. Iterate over a copy, or build a new collection.
    pattern:
      silenced_by: [B909, B038, W4701, modified-iterating-list, modified-iterating-dict]
      language: python
      rule:
        any: [{pattern: $ITEMS.remove($ITEM)}, {pattern: "del $ITEMS[$ITEM]"}]
        inside:
          stopBy: {kind: for_statement}
          kind: for_statement
          all: [{has: {field: left, pattern: $ITEM}}, {has: {field: right, pattern: $ITEMS}}]
          not: {has: {stopBy: end, any: [{kind: break_statement}, {kind: return_statement}]}}
    bad: "for job in jobs:\n    if job.done:\n        jobs.remove(job)"
    good: ["for job in list(jobs):\n    jobs.remove(job)", "for job in jobs:\n    jobs.remove(job)\n    break"]
  - id: py-none-from-mutator
    severity: high
    title: Variable is overwritten with None
    check: "`list.sort` and `list.reverse` change the list in place and return None. Drop the assignment, or use `sorted` or `reversed`."
    pattern:
      language: python
      rule: {pattern: $NAME = $NAME.sort(key=$$$)}
    bad: "rows = rows.sort(key=len)"
    good: ["rows = sorted(rows, key=len)", "frame = frame.sort('age')"]
  - id: py-breakpoint
    severity: medium
    title: Debugger breakpoint left in
    check: This stops the process and waits for terminal input. Remove it.
    pattern:
      silenced_by: [T100, W1515, forgotten-debug-statement]
      language: python
      rule:
        kind: expression_statement
        regex: '^(breakpoint|pdb\.set_trace|ipdb\.set_trace)\(\)$'
        not: {inside: {stopBy: end, kind: if_statement, has: {field: condition, regex: '(?i)debug|pdb'}}}
    bad: "def pay():\n    import pdb; pdb.set_trace()"
    good: "if args.debug:\n    breakpoint()"
---
group: concurrency
paths: ["*.py"]
rules:
  - id: py-asyncio
    check: A task from `create_task` is kept referenced, `CancelledError` is not swallowed, `asyncio.run` is not called inside a running loop, and a loop's objects are not used from another thread.
  - id: py-blocking-sleep
    severity: medium
    title: "`time.sleep` blocks the event loop"
    check: Inside `async def` this stops every other task for the whole wait. Use `await asyncio.sleep(...)`.
    paths: ["*.py", "!**/test/**", "!**/tests/**", "!test_*.py", "!*_test.py", "!**/scripts/**"]
    pattern:
      silenced_by: [ASYNC251, ASYNC101]
      language: python
      rule:
        pattern: time.sleep($_)
        not: {regex: '\(0(\.0[0-9]*|\.1)?\)$'}
        inside:
          stopBy: {any: [{kind: function_definition}, {kind: lambda}]}
          kind: function_definition
          regex: '^async '
          not: {regex: '^async def main\('}
    bad: "async def poll():\n    time.sleep(1)"
    good: "async def poll():\n    def wait():\n        time.sleep(1)\n    await asyncio.to_thread(wait)"
  - id: py-unawaited-sleep
    severity: medium
    title: "`asyncio.sleep` is never awaited"
    check: The call only creates a coroutine, so nothing waits. Add `await`.
    pattern:
      language: python
      rule: {pattern: asyncio.sleep($$$), inside: {kind: expression_statement}}
    bad: "async def poll():\n    asyncio.sleep(1)"
    good: "async def poll():\n    await asyncio.sleep(1)"
  - id: py-private-lock
    severity: high
    title: Lock is created where it is taken
    check: Each caller gets a new lock, so none of them ever waits for another. Create the lock once and share it.
    pattern:
      language: python
      rule: {kind: with_item, regex: '^(threading\.Lock|threading\.RLock|asyncio\.Lock)\(\)$'}
    bad: "with threading.Lock():\n    count += 1"
    good: "with self.lock:\n    count += 1"
---
group: errors
paths: ["*.py"]
rules:
  - id: py-exception-not-raised
    severity: high
    title: Exception is created but not raised
    check: Without `raise` this line does nothing, and the code carries on as if all were well.
    pattern:
      silenced_by: [PLW0133, W0133, pointless-exception-statement]
      language: python
      rule:
        kind: expression_statement
        has:
          kind: call
          has: {field: function, regex: '^(ValueError|TypeError|RuntimeError|KeyError|NotImplementedError|PermissionError|HTTPException|Exception)$'}
    bad: "if amount < 0:\n    ValueError('negative amount')"
    good: "if amount < 0:\n    raise ValueError('negative amount')"
  - id: py-raise-non-exception
    severity: medium
    title: What is raised is not an exception
    check: Raising a string fails with an unrelated TypeError, and the intended error is lost. Raise an exception such as `ValueError(...)`.
    pattern:
      silenced_by: [B016, E0702, raising-bad-type]
      language: python
      rule: {kind: raise_statement, regex: '^(raise "|raise ''|raise f"|raise f'')'}
    bad: "raise f'no such user {name}'"
    good: "raise NotImplementedError"
  - id: py-except-or
    severity: medium
    title: Only the first exception type is caught
    check: "`except A or B` evaluates to `except A`. Write `except (A, B)`."
    pattern:
      silenced_by: [B030, PLW0711, W0711, binary-op-exception]
      language: python
      rule:
        kind: boolean_operator
        regex: '(Error or |Exception or |Timeout or |Exist or )'
        inside: {any: [{kind: except_clause}, {kind: as_pattern, inside: {kind: except_clause}}]}
    bad: "try:\n    load()\nexcept KeyError or ValueError as error:\n    report(error)"
    good: "try:\n    load()\nexcept (KeyError, ValueError):\n    report()"
  - id: py-return-in-finally
    severity: medium
    title: "`return` in `finally` discards exceptions"
    check: Any exception on its way out is silently dropped, and so is any earlier return value. Move the `return` after the `try` statement.
    pattern:
      silenced_by: [B012, SIM107, W0150, W0134, lost-exception, return-in-finally]
      language: python
      rule:
        kind: return_statement
        inside: {inside: {kind: finally_clause, regex: '^finally', not: {follows: {stopBy: end, kind: except_clause, not: {regex: raise}}}}}
    bad: "def save():\n    try:\n        write()\n    finally:\n        return True"
    good: "def save():\n    try:\n        return write()\n    finally:\n        close()"
  - id: py-assert-tuple
    severity: medium
    title: Assertion can never fail
    check: The parentheses make a tuple, and a non-empty tuple is always true. Write `assert condition, message`.
    pattern:
      silenced_by: [F631, W0199, assert-on-tuple]
      language: python
      rule: {kind: tuple, nthChild: 1, inside: {kind: assert_statement, any: [{regex: '^assert \('}, {regex: '^assert\('}]}}
    bad: "assert (total > 0, 'empty order')"
    good: ["assert total > 0, ('empty order', total)", "assert (a, b) == (1, 2)"]
---
group: security
# Tests and a project's own tooling take no input from strangers.
paths: ["*.py", "!**/test/**", "!**/tests/**", "!test_*.py", "!*_test.py", "!conftest.py", "!**/script/**", "!**/scripts/**",
  "!**/ci/**", "!.github/**", "!**/benchmarks/**", "!setup.py", "!build.py", "!build_*.py", "!/tools/**"]
rules:
  - id: py-shell-true
    severity: high
    title: Shell command built from a variable
    check: The shell interprets whatever the value holds, so a space breaks the command and `;` or `$(...)` runs another. Pass a list of arguments to `subprocess.run` without `shell=True`, or wrap each value in `shlex.quote`.
    pattern:
      silenced_by: [S602, S604, S605, B602, B604, B605]
      unless_usual: true
      language: python
      rule:
        kind: call
        any:
          - {regex: '^subprocess\.', has: {field: arguments, has: {kind: keyword_argument, regex: '^shell *= *True$'}}}
          - has: {field: function, regex: '^(os\.system|os\.popen|subprocess\.getoutput|asyncio\.create_subprocess_shell)$'}
        has:
          field: arguments
          has:
            nthChild: 1
            any:
              - matches: built
              - kind: identifier
                pattern: $COMMAND
                inside:
                  stopBy: {kind: function_definition}
                  follows: {has: {kind: assignment, all: [{has: {field: left, pattern: $COMMAND}}, {has: {field: right, matches: built}}]}}
      utils:
        built:
          any:
            - {kind: string, has: {kind: interpolation, regex: '[a-z]', not: {regex: '(?i)^\{(sys\.|int\()|(pid|port|command|cmd|args|flags)(\(\))?\}$'}}}
            - {kind: binary_operator, has: {stopBy: end, kind: identifier, regex: '[a-z]', not: {regex: '(?i)^(str|os|sys)$|(pid|port|command|cmd|args|flags)$'}}}
            - {kind: call, has: {field: function, regex: '["'']\.format$'}}
          not: {regex: 'quote|shlex'}
    bad:
      - "subprocess.run(f'ping {host}', shell=True)"
      - "os.system('rm ' + name)"
      - "command = 'tar xf %s' % name\nsubprocess.check_call(command, shell=True)"
    good:
      - "subprocess.run(['ping', host])"
      - "subprocess.run('ls | wc -l', shell=True)"
      - "subprocess.run(f'ping {shlex.quote(host)}', shell=True)"
      - "os.system(f'kill {child.pid}')"
      - "os.system('kill ' + str(pid))"
  - id: py-sql-format
    severity: high
    title: Value is formatted into SQL
    check: A quote in the value breaks the query or injects SQL. Leave a placeholder in the statement and pass the value as a parameter.
    paths: ["*", "!**/migrations/**", "!**/migration/**", "!**/alembic/**", "!**/versions/**", "!*migrat*"]
    pattern:
      silenced_by: [S608, B608]
      language: python
      rule:
        kind: call
        all:
          - has: {field: function, has: {field: attribute, regex: '^(execute|executemany|execute_sql)$'}}
          - has:
              field: arguments
              has:
                nthChild: 1
                any:
                  - {kind: string, has: {kind: interpolation}}
                  - kind: binary_operator
                  - {kind: call, has: {field: function, regex: '["'']\.format$'}}
                regex: '(?is)\b(where|values|set) .*(([=<>]|like) *''?%?(\{|" *\+)|([=<>]|like) *''?%[sd].*["''] *% )'
                not:
                  any:
                    - regex: '(?i)information_schema|sqlite_master|pg_catalog|placeholder|param|quote|escape|\{int\(|^f?.SET '
                    # Beside bound values, what stands outside quotes is a bind marker or a piece of SQL.
                    - {precedes: {stopBy: end, regex: '^[\w(\[{*]'}, not: {regex: '(?i)([=<>]|like) *''%?(\{|" *\+|%s)'}}
                    - {kind: string, not: {has: {kind: interpolation, regex: '[a-z]', follows: {regex: '(?i)([=<>]|like) *''?%?$'}}}}
    bad:
      - cursor.execute(f"SELECT * FROM users WHERE name = '{name}'")
      - cursor.execute("SELECT * FROM users WHERE id = %s" % user_id)
      - cursor.execute("DELETE FROM users WHERE id = " + user_id)
      - "cursor.execute(f\"SELECT * FROM users WHERE name = '{name}' AND age > ?\", (age,))"
    good:
      - cursor.execute("SELECT * FROM users WHERE id = %s", (user_id,))
      - cursor.execute(f"SELECT * FROM {table} WHERE id = %s", (user_id,))
      - "cursor.execute(f\"SELECT * FROM users WHERE id = {mark}\", (user_id,))"
      - "cursor.execute(f\"DELETE FROM {table} WHERE state = {DONE}\")"
  - id: py-eval-input
    severity: critical
    title: Outside input is run as code
    check: Whoever supplies this value can run any code in the process. Parse it with `json.loads` or `ast.literal_eval`.
    pattern:
      silenced_by: [S102, S301, S302, S307, B102, B301, B302, B307, W0122, W0123, eval-used, exec-used]
      language: python
      rule:
        kind: call
        regex: '^(eval\(|exec\(|pickle\.loads\(|marshal\.loads\()(base64\.b64decode\()?req(uest)?\.'
        not: {regex: 'request\.(param|config|node|getfixturevalue)\b'} # pytest's fixture
    bad: ["total = eval(request.args['formula'])", "cart = pickle.loads(request.data)", "exec(req.headers['code'])"]
    good: ["total = ast.literal_eval(request.args['formula'])", "model.eval()", "value = eval(request.param)"]
  - id: py-yaml-load
    severity: medium
    title: YAML loader can run code
    check: This loader builds any Python object that the document names. Use `yaml.safe_load`.
    pattern:
      silenced_by: [S506, B506]
      unless_near: '(?i)#.*trusted'
      unless_usual: true
      language: python
      rule:
        any:
          - {kind: call, regex: '^yaml\.load(_all)?\(.*, *(Loader *= *)?yaml\.C?(Unsafe)?Loader\)$'}
          - pattern: yaml.load($_)
            not: {any: [{regex: Loader}, {inside: {stopBy: end, kind: module, regex: 'ruamel|YAML\('}}]}
    bad: ["config = yaml.load(text)", "config = yaml.load(text, Loader=yaml.Loader)"]
    good: ["config = yaml.load(text, Loader=yaml.SafeLoader)", "yaml = YAML()\nconfig = yaml.load(text)"]
  - id: py-tls-unverified
    severity: medium
    title: TLS certificate is not checked
    check: With `verify=False` anyone on the network path can read and change this traffic. Remove it, or pass the path of your CA bundle.
    pattern:
      silenced_by: [S501, B501]
      unless_near: '(?i)(?:#|//|/\*).*(?:self.signed|cert|ssl|tls|secur|intention|deliberate|证书)|localhost|127\.0\.0\.1'
      unless_usual: true
      language: python
      rule:
        kind: keyword_argument
        regex: '^verify *= *False$'
        inside: {inside: {kind: call, regex: '^(requests\.|httpx\.|session\.|self\.session\.)'}}
        not:
          inside:
            stopBy: end
            any:
              - {kind: if_statement, regex: '(?i)^if .*(verify|insecure|ssl|tls)'}
              - {kind: except_clause, regex: '^except .*SSL'}
              - {kind: module, regex: 'disable_warnings|InsecureRequestWarning'}
    bad: "requests.get(url, verify=False)"
    good:
      - "requests.get(url, verify=settings.ca_bundle)"
      - "# The printer's certificate is self-signed.\nrequests.get(url, verify=False)"
      - "urllib3.disable_warnings()\nrequests.get(url, verify=False)"
  - id: py-public-debugger
    severity: medium
    title: Debugger is open to the network
    check: Flask's debugger runs code for whoever can reach it, and this listens on every interface. Turn `debug` off, or bind to 127.0.0.1.
    pattern:
      silenced_by: [S104, S201, B104, B201]
      language: python
      rule:
        kind: argument_list
        all: [{has: {regex: '^debug *= *True$'}}, {has: {regex: '^host *= *.0\.0\.0\.0.$'}}]
        follows: {regex: 'app\.run$'}
        not: {inside: {stopBy: end, kind: if_statement, regex: '(?i)^if .*(debug|dev)'}}
    bad: "app.run(host='0.0.0.0', debug=True)"
    good: "app.run(debug=True)"

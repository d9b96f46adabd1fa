group: concurrency
paths: ["*.cs"]
rules:
  - id: cs-tasks
    check: A Task is awaited, not dropped or blocked on with `.Result` or `.Wait()`, and is not returned un-awaited from a `using` block that disposes what it needs.
  - id: cs-async-void
    severity: medium
    title: "`async void` method"
    check: Callers cannot await it, and an exception in it ends the process. Return `Task`.
    paths: ["*", "!**/test/**", "!**/tests/**", "!*.xaml.cs", "!*.axaml.cs", "!*.razor.cs", "!*ViewModel*", "!**/Views/**"]
    pattern:
      silenced_by: [VSTHRD100, S3168, AsyncVoidMethod, AsyncFixer03]
      unless_near: '(?i)//.*(?:forget|background|async void)'
      unless_usual: true
      language: csharp
      rule:
        kind: identifier
        inside:
          field: name
          kind: method_declaration
          all: [{has: {kind: modifier, regex: '^async$'}}, {has: {field: returns, regex: '^void$'}}]
          not:
            any:
              - has: {kind: modifier, regex: '^(override|private|partial)$'}
              - has: {field: parameters, regex: 'Args|sender|object'}
              - has: {field: name, regex: '^(On|Handle)|_'}
              - has: {field: body, has: {stopBy: end, kind: try_statement}}
              - has: {kind: attribute_list}
              # A user interface starts work that nobody waits for.
              - inside: {stopBy: end, kind: compilation_unit, regex: 'using (System\.Windows|Windows\.|Microsoft\.(UI|Maui|AspNetCore\.Components)|Avalonia|Xamarin|Android|Unity|Godot|ReactiveUI|CommunityToolkit)'}
    bad: "class A { public async void Save() { await db.SaveAsync(); } }"
    good:
      - "class A { async void Clicked(object sender, EventArgs e) { await Save(); } }"
      - "using System.Windows;\nclass A { public async void Show() { await Fade(); } }"
  - id: cs-private-lock
    severity: high
    title: Lock is created where it is taken
    check: Each caller locks a new object, so none of them ever waits for another. Lock a shared readonly field.
    pattern:
      language: csharp
      rule: {kind: object_creation_expression, regex: '^new [oO]bject\(\)$', inside: {kind: lock_statement}}
    bad: "class A { void Add() { lock (new object()) { count++; } } }"
    good: "class A { void Add() { lock (gate) { count++; } } }"
---
group: logic
paths: ["*.cs"]
rules:
  - id: cs-deferred-query
    check: A LINQ query or iterator is not enumerated after its source is changed or disposed, nor twice when that repeats its work, and `First`, `Single` or an unchecked `FirstOrDefault` is not used on what may be empty.
  - id: cs-empty-guid
    severity: medium
    title: "`new Guid()` is all zeros"
    check: Every id made this way is the same. Use `Guid.NewGuid()`, or `Guid.Empty` if zeros are meant.
    paths: ["*", "!**/*Test*/**", "!**/test/**", "!**/tests/**", "!*Tests.cs", "!*Test.cs"]
    pattern:
      silenced_by: [S4581]
      language: csharp
      rule:
        kind: object_creation_expression
        regex: '^new Guid\(\)$'
        inside: {any: [{kind: assignment_expression, regex: '^[A-Za-z.]*Id ='}, {kind: member_access_expression, regex: 'ToString$'}]}
    bad: "class A { void Make() { order.Id = new Guid(); } }"
    good: "class A { void Make() { order.Id = Guid.NewGuid(); } }"
  - id: cs-result-dropped
    severity: medium
    title: Result is thrown away
    check: Strings and dates are immutable, so this call changes nothing. Assign its result.
    pattern:
      silenced_by: [CA1806]
      language: csharp
      rule:
        kind: invocation_expression
        has: {field: function, has: {field: name, regex: '^(ToLowerInvariant|ToUpperInvariant|ToLower|ToUpper|Substring|AddDays|AddHours|AddMinutes)$'}}
        inside: {kind: expression_statement}
        not: {regex: '(?i)^[\w.]*(builder|picker|clock|provider)\.'}
    bad: "class A { void Extend() { expiry.AddDays(1); } }"
    good: "class A { void Extend() { expiry = expiry.AddDays(1); } }"
---
group: security
paths: ["*.cs", "!**/test/**", "!**/tests/**", "!*Tests.cs", "!*Test.cs"]
rules:
  - id: cs-sql-interpolation
    severity: high
    title: Value is interpolated into SQL
    check: A quote in the value breaks the query or injects SQL. Use a parameter, or `FromSql` and `ExecuteSql`, which make one for each value.
    paths: ["*", "!**/migrations/**", "!**/migration/**", "!**/Migrations/**", "!*Migrat*"]
    pattern:
      silenced_by: [CA2100, EF1002]
      regex: '"(?<=^[^/\n]*(?:SqlCommand\(|SqlRaw(?:Async)?\(|CommandText = )(\$@?)?")[^"\n]*(?i:where|set) [^"\n]*= *(?:''(?(1)\{[a-z]|" *\+ *[a-z])|''?(?(1)\{|" *\+ *)[Rr]equest[.\[])'
    bad:
      - var users = db.Users.FromSqlRaw($"SELECT * FROM Users WHERE Name = '{name}'");
      - var command = new SqlCommand("SELECT * FROM Users WHERE Id = " + Request.Query["id"]);
    good:
      - var users = db.Users.FromSql($"SELECT * FROM Users WHERE Name = {name}");
      - "command.CommandText = $\"SELECT * FROM Users WHERE Name = {marker}\";"
  - id: cs-tls-unverified
    severity: medium
    title: TLS certificate is not checked
    check: This callback accepts any certificate, so the traffic can be intercepted. Remove it, or check the certificate against your own CA.
    pattern:
      silenced_by: [CA5359, S4830]
      unless_near: '(?i)(?:#|//|/\*).*(?:self.signed|cert|ssl|tls|secur|intention|deliberate|证书)|localhost|127\.0\.0\.1'
      unless_usual: true
      language: csharp
      rule:
        kind: assignment_expression
        regex: 'ValidationCallback \+?=\s*(\([^)]*\) => true|delegate \{ return true; \})$'
        not: {inside: {stopBy: end, any: [{kind: if_statement}, {has: {field: name, regex: '(?i)insecure|untrusted|unsafe'}}]}}
    bad: "class A { void Open() { handler.ServerCertificateCustomValidationCallback = (m, c, h, e) => true; } }"
    good: "class A { void Open() { handler.ServerCertificateCustomValidationCallback = CheckPinned; } }"

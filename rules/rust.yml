group: errors
paths: ["*.rs"]
rules:
  - id: rs-panic-on-input
    check: Outside tests, `unwrap`, `expect`, indexing, slicing a `str` by bytes and unsigned subtraction cannot panic on values that come from users, files or the network.
  - id: rs-error-dropped
    severity: high
    title: Error is created but not returned
    check: The semicolon discards the error, and the code carries on as if all were well. Return it, or use `bail!`.
    pattern:
      silenced_by: [unused_must_use]
      language: rust
      rule: {kind: expression_statement, regex: '^(anyhow!|anyhow::anyhow!|eyre!)', has: {kind: macro_invocation}, all: [{regex: ';$'}]}
    bad: 'fn check() -> Result<()> { anyhow!("empty"); Ok(()) }'
    good: 'fn check() -> Result<()> { bail!("empty"); }'
---
group: logic
paths: ["*.rs"]
rules:
  - id: rs-casts-and-unsafe
    check: An `as` cast does not truncate or change the sign of a value that can be out of range, and an `unsafe` block keeps the lifetime, aliasing and initialisation rules of what it calls.
  - id: rs-dangling-cstring
    severity: high
    title: Pointer outlives its CString
    check: The temporary `CString` is freed at the end of this statement, so the pointer dangles. Bind the `CString` to a variable first.
    pattern:
      silenced_by: [dangling_pointers_from_temporaries, temporary_cstring_as_ptr]
      language: rust
      rule: {kind: let_declaration, has: {field: value, regex: '^CString::new\([^()]*\)(\?|\.unwrap\(\))\.as_ptr\(\)$'}}
    bad: "fn open() { let name = CString::new(path).unwrap().as_ptr(); }"
    good: "fn open() { let name = CString::new(path).unwrap(); call(name.as_ptr()); }"
  - id: rs-file-not-truncated
    severity: medium
    title: File is overwritten without being truncated
    check: If the new content is shorter, the end of the old content stays in the file. Add `.truncate(true)` or `.append(true)`, or say `.truncate(false)` if that is meant.
    pattern:
      silenced_by: [suspicious_open_options]
      language: rust
      rule:
        kind: call_expression
        regex: '^(OpenOptions::new|fs::OpenOptions::new|std::fs::OpenOptions::new)\(\)\s*(\.(write|create)\(true\)\s*){2}\.open\([^()]*\)$'
        not: {inside: {stopBy: end, kind: function_item, regex: '(?i)\b(f|try_)?lock|_lock|touch|seek|set_len'}}
    bad: "fn save() { let file = OpenOptions::new().write(true).create(true).open(path); }"
    good: "fn save() { let file = OpenOptions::new().write(true).create(true).truncate(true).open(path); }"
---
group: concurrency
paths: ["*.rs"]
rules:
  - id: rs-async
    check: A `std::sync` or `RefCell` guard is not held across `.await`, async code makes no blocking call, and a future in `select!` loses no data when it is cancelled.
  - id: rs-blocking-sleep
    severity: medium
    title: "`thread::sleep` blocks the executor"
    check: Inside `async fn` this stops every other task on the thread. Await the runtime's own sleep, such as `tokio::time::sleep`.
    paths: ["*", "!**/tests/**"]
    pattern:
      unless_usual: true
      language: rust
      rule:
        kind: call_expression
        regex: '^(thread::sleep|std::thread::sleep)\('
        inside:
          stopBy: {any: [{kind: function_item}, {kind: closure_expression}]}
          kind: function_item
          has: {kind: function_modifiers, regex: async}
          not: {any: [{follows: {stopBy: {not: {kind: attribute_item}}, kind: attribute_item, regex: 'test|main'}}, {inside: {stopBy: end, kind: mod_item, regex: '^mod tests'}}]}
    bad: "async fn poll() { std::thread::sleep(PAUSE); }"
    good: "async fn poll() { spawn_blocking(|| std::thread::sleep(PAUSE)).await; }"
  - id: rs-guard-dropped
    severity: high
    title: Lock is released at once
    check: "`let _ =` drops the guard on the spot, so the code after it runs unlocked. Bind it to a name such as `_guard`."
    pattern:
      silenced_by: [let_underscore_lock]
      language: rust
      rule:
        kind: let_declaration
        regex: '^let _ = [A-Za-z_.]+\.lock\(\)(\.await|\.unwrap\(\)|\?)?;$'
        precedes: {any: [{kind: expression_statement}, {kind: let_declaration}]}
    bad: "fn add() { let _ = state.lock().unwrap(); update(); }"
    good: "fn add() { let _guard = state.lock().unwrap(); update(); }"
---
group: security
paths: ["*.rs", "!**/tests/**"]
rules:
  - id: rs-tls-unverified
    severity: medium
    title: TLS certificate is not checked
    check: Anyone on the network path can read and change this traffic. Remove the call, and trust a private CA with `add_root_certificate`.
    pattern:
      unless_near: '(?i)(?:#|//|/\*).*(?:self.signed|cert|ssl|tls|secur|intention|deliberate|证书)|localhost|127\.0\.0\.1'
      unless_usual: true
      language: rust
      rule:
        kind: field_identifier
        regex: '^danger_accept_invalid_certs$'
        inside: {precedes: {kind: arguments, regex: '^\(true\)$'}}
        not:
          inside:
            stopBy: end
            any: [{kind: if_expression}, {kind: match_arm}, {kind: mod_item, regex: '^mod tests'}]
    bad: "fn client() { Client::builder().danger_accept_invalid_certs(true).build(); }"
    good: "fn client() { Client::builder().danger_accept_invalid_certs(options.insecure).build(); }"

group: security
rules:
  - id: injection
    check: >-
      Outside input does not reach SQL, a shell, HTML, a template, a regular expression, `eval` or a deserialiser
      without parameters or escaping.
  - id: authorization
    check: >-
      An operation checks that this caller may act on this object: no missing, weakened or bypassable check, and no
      query that forgets the owner or tenant.
  - id: validation
    check: >-
      A path, URL, host, size or list from outside is checked before it is used, and the check cannot be passed by
      `..`, a prefix, another letter case or a duplicate.
  - id: exposure
    check: >-
      Credentials and personal data are not written into code, logs, errors, URLs or responses, and a port, file or
      endpoint is not opened wider than needed.
  - id: crypto
    check: >-
      Tokens come from a secure random source, secrets are compared in constant time, one-time codes work once, and
      certificate and signature checks stay on.

group: errors
rules:
  - id: swallowed
    check: >-
      A failure is not hidden: no ignored error value or status, and no catch that carries on or returns a default as
      if the work had succeeded.
  - id: unhandled
    check: >-
      A call that fails in ordinary use (network, file, parsing or converting outside data) does not crash the caller
      or skip the handling that its neighbours get.
  - id: leak
    check: >-
      Files, connections, memory, processes, timers and listeners are released on every path, early returns and errors
      included.
  - id: partial-write
    check: >-
      A failure between related writes does not leave data or state half changed, and a retry does not repeat a side
      effect.
  - id: misleading
    check: >-
      An error message, log line or status code says what really happened: it names the right operation and value and
      keeps the cause.

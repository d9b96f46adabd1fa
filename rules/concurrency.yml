group: concurrency
rules:
  - id: unawaited
    check: >-
      Asynchronous work is awaited or its failure is handled: no dropped promise, task or future, and no async
      callback given to something that does not wait for it.
  - id: race
    check: >-
      State that threads, tasks or requests share is read and written atomically: no check-then-act or
      read-modify-write without a lock, transaction or atomic update.
  - id: stale-state
    check: >-
      A cache, copy or captured value is refreshed when its source changes, its key holds everything that the value
      depends on, and one caller's data is not left in a shared object for the next.
  - id: ordering
    check: >-
      Steps run in the order that they depend on: set up before use, subscribe before the event, and nothing is used
      after it is closed, freed or cancelled.
  - id: deadlock
    check: >-
      A lock is released on every path and is not held across a slow call or taken twice, and every wait, thread and
      background loop has a way to end.

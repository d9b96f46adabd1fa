group: performance
rules:
  - id: n-plus-one
    check: A query, request or file read is not made once for each item where one call would serve all.
  - id: unbounded
    check: >-
      What grows with input or time has a limit: result sets, reads into memory, caches, queues, retries and parallel
      tasks. A network call has a timeout.
  - id: quadratic
    check: A collection that can be large is not searched, copied or sorted inside a loop over another.
  - id: repeated-work
    check: >-
      Costly work (creating a client, compiling, parsing, fetching) is not redone on each call, iteration or render
      when its result does not change.
  - id: blocking
    check: An event loop, UI thread or request path is not held up by synchronous I/O, sleeping or busy waiting.

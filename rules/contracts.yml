group: contracts
rules:
  - id: breaking-change
    check: >-
      A changed or removed signature, return shape, default, config key or stored format still suits its callers,
      implementers and existing data. Name the caller that breaks.
  - id: api-misuse
    check: >-
      A library or project function is called as it is defined: it exists, gets the arguments that it expects, and its
      result is read correctly.
  - id: type-mismatch
    check: >-
      A value has the type and shape that its declaration, schema or consumer expects, on every branch.
  - id: incomplete-change
    check: >-
      A change reaches every place that must agree with it, and the code does what its name, comment, documentation
      and user-facing text say.
  - id: unresolved-name
    check: >-
      Every name, import, key, route and file that the change refers to exists under that spelling and is in scope.
      Report it only when you have seen the place where it would have to be defined or imported.
  - id: unlike-neighbours
    check: >-
      Code that does the same job as existing code takes the same necessary steps, such as a check, a conversion, a
      registration or a clean-up. Name the neighbour, and what goes wrong without the step.
  - id: portability
    check: >-
      The code works on the platforms, versions and locales that the project supports: no assumed path, shell,
      encoding or newer API.

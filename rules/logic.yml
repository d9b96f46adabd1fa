group: logic
rules:
  - id: wrong-condition
    check: >-
      A condition selects the cases that the code means: it is not inverted, `and` and `or` are not swapped, no case
      is missing, and objects, dates and strings are compared by value and in the same letter case.
  - id: wrong-value
    check: >-
      The right variable, field, constant and unit is used: no copy-paste slip (start for end, x for y), swapped
      arguments, seconds for milliseconds, wrong time zone, or hard-coded value where a setting exists.
  - id: boundary
    check: >-
      Indexes, slices, ranges and divisions hold at their edges: empty input, the first and last element, zero,
      negative numbers and overflow.
  - id: missing-value
    check: >-
      A value that can be null, undefined, empty or absent (an optional field, a failed lookup, a parsed response) is
      checked before use, and a valid 0, false or "" is not mistaken for absent.
  - id: no-effect
    check: >-
      New code takes effect: no branch that can never run, result or parameter that is dropped, value overwritten
      before use, early return that skips needed work, or debugging code left in.

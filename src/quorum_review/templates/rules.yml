# Two rules to edit or delete. `quorum-review rules test` runs their examples.
group: example
rules:
  # Models check a rule that is only a sentence.
  - id: no-float
    severity: high
    paths: ["billing/**"]
    check: Amounts of money are decimals or integer cents, never floating point.
    bad: total = float(order.price) * 1.2
    good: total = Decimal(order.price) * Decimal("1.2")

  # A rule with a pattern needs no model.
  - id: do-not-merge
    severity: medium
    title: Code marked as not to be merged
    check: A comment says that this must not be merged. Finish or remove the code that it marks.
    pattern:
      regex: '(#|//) *DO NOT MERGE'
    bad: "retries = 0  # DO NOT MERGE"
    good: retries = 3

group: contracts
paths: ["**/migrations/**", "**/migrate/**", "**/migration/**", "**/alembic/versions/**"]
rules:
  - id: sql-migration-data
    check: A migration works on a table that already has rows (a new NOT NULL column or constraint has a default or a backfill), and does not drop or rename what the running code still reads.
---
group: performance
paths: ["**/migrations/**", "**/migrate/**", "**/migration/**", "**/alembic/versions/**"]
rules:
  - id: sql-migration-lock
    check: A migration does not block writes to a large existing table by rewriting it, indexing it without the online or concurrent option, or backfilling it in one statement.
---
group: logic
paths: ["*.sql"]
rules:
  - id: sql-nulls-and-joins
    check: A query does not lose rows to NULL (`NOT IN` over a nullable column, a WHERE filter on the outer side of a LEFT JOIN), count rows twice through a one-to-many join, or update or delete more rows than meant.
  - id: sql-equals-null
    severity: high
    title: Comparison with NULL is never true
    check: "`= NULL` and `<> NULL` match no row. Write `IS NULL` or `IS NOT NULL`."
    pattern:
      regex: '(?i)^(?:(?!--)[^\n])*?\b(?:WHERE|AND|OR|WHEN)[ \t]+[\w."`]+[ \t]*(?:=|<>|!=)[ \t]*NULL\b'
    bad: "DELETE FROM users WHERE email = NULL;"
    good: ["UPDATE users SET email = NULL WHERE email IS NOT NULL;", "-- never write WHERE email = NULL"]

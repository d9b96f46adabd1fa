group: contracts
paths: ["**/migrations/**", "**/migrate/**", "**/migration/**", "**/alembic/versions/**"]
rules:
  - id: sql-migration-data
    check: A migration works on a table that already has rows (a new NOT NULL column or constraint has a default or a backfill), and does not drop or rename what the running code still reads.
  - id: sql-not-null-column
    severity: high
    title: New NOT NULL column has no default
    check: The migration fails on a table that already has rows. Give the column a default, or add it as nullable, fill it and then add the constraint.
    paths: ["*.sql"]
    pattern:
      regex: '(?i)^(?![ \t]*--)[^\n]*?\bADD COLUMN\s+(?![^;\n]*(?:DEFAULT|SERIAL|GENERATED|AUTO_INCREMENT|IDENTITY))[^;\n]*\bNOT NULL[ \t]*[,;]'
    bad: "ALTER TABLE users ADD COLUMN plan TEXT NOT NULL;"
    good: "ALTER TABLE users ADD COLUMN plan TEXT NOT NULL DEFAULT 'free';"
    example_path: db/migrations/002_plan.sql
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

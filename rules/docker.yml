group: logic
paths: ["Dockerfile", "Dockerfile.*", "*.Dockerfile", "*.dockerfile", "Containerfile"]
rules:
  - id: docker-stages
    check: Each stage has what it uses; files are copied from where an earlier step put them, an `ARG` is declared again after `FROM`, and a `cd` or `export` is not expected to outlast its `RUN`.
  - id: docker-exec-quotes
    severity: high
    title: Exec form uses single quotes
    check: This is not JSON, so Docker hands the brackets to a shell and the container fails to start. Use double quotes.
    pattern:
      silenced_by: [DL3025]
      regex: '^(?:CMD|ENTRYPOINT) +\[ *'''
    bad: "CMD ['node', 'server.js']"
    good: 'CMD ["node", "server.js"]'
    example_path: Dockerfile
  - id: docker-exec-variable
    severity: medium
    title: Variable is not expanded in exec form
    check: No shell runs here, so the program gets the dollar sign and the name as they are. Use `["sh", "-c", "exec ..."]`.
    pattern:
      regex: '^(?:CMD|ENTRYPOINT) +\[(?![^\n]*(?:sh"|"-c"|"-\w*c"))[^\n]*"\$\{?[A-Z_]+\}?"'
    bad: 'CMD ["serve", "--port", "$PORT"]'
    good: 'CMD ["sh", "-c", "exec serve --port $PORT"]'
    example_path: Dockerfile
---
group: security
paths: ["Dockerfile", "Dockerfile.*", "*.Dockerfile", "*.dockerfile", "Containerfile"]
rules:
  - id: docker-baked-secret
    check: No credential enters an image layer through `COPY`, `ENV` or `ARG`, even if a later step deletes it; a build that needs one uses a secret mount.
  - id: docker-private-key
    severity: high
    title: Private key is copied into the image
    check: It stays in the layer even if a later step deletes it. Use `RUN --mount=type=ssh` or `--mount=type=secret`.
    pattern:
      regex: '^(?:COPY|ADD) +(?:--\S+ +)*\S*\bid_(?:rsa|ed25519|ecdsa) '
    bad: "COPY id_rsa /root/.ssh/id_rsa"
    good: "COPY id_rsa.pub /root/.ssh/authorized_keys"
    example_path: Dockerfile

# Settings for quorum-review. Every key is optional; `quorum-review rules check` validates this file.
effort: medium # low, medium, high or max
fail_on: never # or the severity at which an open finding fails the check: critical, high, medium, low

# ignore: ["docs/**"]    # files to leave out, in gitignore syntax
# disable: [performance] # groups or rule ids, as `quorum-review rules list` shows them
# max_cost_usd: 2        # the most that one review may cost
# min_confidence: 40     # from 0 to 100; raise it for fewer inline comments
# language: English      # the language of the comments

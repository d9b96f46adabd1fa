# The default models, named so that requests are written out for them even when no key is set.
models: [anthropic:claude-haiku-5-5, openai:gpt-6-luna]
verifier_models: [anthropic:claude-sonnet-5-5, openai:gpt-6.2-sol]

FROM python:3.13-slim

# Debian drops superseded versions, so a pinned git would break the build with each security fix.
# CI systems mount a checkout that another user owns, which git reads only if it is marked safe.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends git \
    && rm -rf /var/lib/apt/lists/* \
    && git config --system safe.directory '*'

WORKDIR /opt/quorum-review
COPY requirements/ requirements/
COPY scripts/install.py scripts/
RUN python -I scripts/install.py venv clouds --compile
COPY rules/ rules/
COPY src/ src/
RUN python -m compileall -q src \
    && ln -s "$(pwd)/venv/bin/quorum-review" /usr/local/bin/quorum-review

WORKDIR /repo
ENTRYPOINT ["quorum-review"]
CMD ["--help"]

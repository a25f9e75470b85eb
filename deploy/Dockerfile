# Build from the repository's root: docker build -f deploy/Dockerfile -t tieback .
FROM python:3.11-slim-bookworm AS base

# rasterio's wheel needs it, and does not bring it.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/*
# Kernels compiled for the build machine's processor would be of no use on any other.
ENV PATH=/opt/tieback/bin:$PATH NUMBA_CPU_NAME=generic

FROM base AS build
WORKDIR /src
COPY pyproject.toml constraints.txt README.md ./
COPY protos protos
COPY services services
COPY gateway gateway
RUN python -m venv /opt/tieback \
    && pip install --no-cache-dir --constraint constraints.txt . \
    && NUMBA_CACHE_DIR=/opt/tieback/kernels tieback compile \
    && chmod -R a+rX /opt/tieback/kernels

FROM base
COPY --from=build /opt/tieback /opt/tieback
COPY deploy/entrypoint.sh /opt/tieback/
RUN useradd --uid 10001 --home-dir /tmp tieback
# All that is written goes under /tmp, so the root can be read-only.
ENV NUMBA_CACHE_DIR=/tmp/kernels
USER 10001
WORKDIR /tmp
ENTRYPOINT ["sh", "/opt/tieback/entrypoint.sh"]
CMD ["--help"]

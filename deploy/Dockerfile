# Build from the repository's root: docker build -f deploy/Dockerfile -t tieback .
FROM python:3.12-slim

WORKDIR /src
COPY pyproject.toml constraints.txt README.md ./
COPY protos protos
COPY services services
COPY gateway gateway
RUN pip install --no-cache-dir -c constraints.txt . && useradd --create-home --uid 10001 tieback

USER 10001
WORKDIR /home/tieback
RUN ["python", "-c", "from tieback.solver.solve import compile_kernels; compile_kernels(); from tieback.geometry.warm_up import compile_kernels; compile_kernels()"]

ENTRYPOINT ["tieback"]
CMD ["--help"]

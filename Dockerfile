# docs/hosting.md says how to use this, and what of it is untried.
FROM python:3.12-slim-bookworm

# rasterio's wheel expects the system's Expat. The OpenCV that reads scans needs no libGL.
RUN apt-get update && apt-get install -y --no-install-recommends libexpat1 && rm -rf /var/lib/apt/lists/*
RUN useradd --create-home audit && install -d -o audit /app /cache
USER audit
WORKDIR /app
COPY --chown=audit . .

ENV GEOFENCE_AUDIT_CACHE=/cache
# Loops compiled for any processor stay valid when the image runs on another computer.
ENV NUMBA_CPU_NAME=generic
RUN UV_NO_CACHE=1 PIP_NO_CACHE_DIR=1 python run.py --version

VOLUME /cache
EXPOSE 8501
ENTRYPOINT ["/app/.venv/bin/geofence-audit"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8501", "--no-browser"]

FROM python:3.11-slim

# rasterio's wheel needs this library, which the slim image lacks.
RUN apt-get update \
    && apt-get install -y --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/*

# Only what the wheel needs goes in: see .dockerignore.
COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt /source && rm -rf /source

RUN useradd --system --uid 10001 --create-home aforo && install -d -o aforo /data
USER 10001
WORKDIR /data
ENV AFORO_DATA=/data PYTHONUNBUFFERED=1

EXPOSE 8000
CMD ["aforo", "serve", "--host", "0.0.0.0"]

FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 NARROWER_HOME=/var/lib/narrower

COPY . /source
RUN pip install --no-cache-dir /source \
    && useradd --system --uid 10001 --user-group --home-dir "$NARROWER_HOME" narrower \
    && install -d -m 700 -o narrower -g narrower "$NARROWER_HOME" \
    && install -D /source/manage.py /app/manage.py

USER narrower
WORKDIR /app
# The generated secret key and, without DATABASE_URL, the whole store.
VOLUME /var/lib/narrower
EXPOSE 8000

HEALTHCHECK --interval=10s --start-period=60s CMD ["python", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/healthz', timeout=5)"]
CMD ["narrower", "serve", "--host", "0.0.0.0", "--port", "8000"]

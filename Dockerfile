FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/creditweb && /opt/creditweb/bin/pip install --no-cache-dir -c constraints.txt '.[fonts]'

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home creditweb && install -d -o creditweb -m 700 /data
COPY --from=build /opt/creditweb /opt/creditweb
ENV PATH=/opt/creditweb/bin:$PATH CREDITWEB_DATA_DIR=/data PYTHONUNBUFFERED=1
USER creditweb
WORKDIR /data
EXPOSE 8000
CMD ["creditweb", "serve", "--host", "0.0.0.0"]

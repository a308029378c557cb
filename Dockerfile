FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/roadrisk \
 && /opt/roadrisk/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim
RUN useradd --system --uid 10001 --create-home --home-dir /site roadrisk
COPY --from=build /opt/roadrisk /opt/roadrisk
ENV PATH=/opt/roadrisk/bin:$PATH MPLCONFIGDIR=/tmp/matplotlib
USER 10001
# The site's folder: roadrisk.toml and any variables, measures and mapping files.
WORKDIR /site
VOLUME /site
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=15s --start-period=60s CMD ["roadrisk", "status"]
ENTRYPOINT ["roadrisk"]
CMD ["serve", "--host", "0.0.0.0"]

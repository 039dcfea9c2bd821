FROM python:3.12-slim
COPY . /source
RUN pip install --no-cache-dir "/source[web]" && useradd --create-home propcat
USER propcat
ENTRYPOINT ["propcat"]

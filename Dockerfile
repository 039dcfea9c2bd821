FROM python:3.12-slim
COPY . /source
RUN pip install --no-cache-dir "/source[web]" && useradd --create-home propcat
# A new volume takes the owner of the folder that it is mounted on.
RUN install --directory --owner propcat --group propcat /backups
USER propcat
ENTRYPOINT ["propcat"]

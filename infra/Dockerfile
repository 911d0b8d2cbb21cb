# One image for all services, the migration and the command line. From the repository's root:
#   docker build --file infra/Dockerfile --tag lims:1.1.0 .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
ENV DOTNET_CLI_TELEMETRY_OPTOUT=1
WORKDIR /source
COPY Directory.* global.json .editorconfig ./
COPY contracts contracts
COPY services services
COPY tools tools
COPY infra infra
RUN dotnet publish tools/Cli --configuration Release --output /app -p:PublishReadyToRun=true

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
COPY --chmod=755 infra/entrypoint /usr/local/bin/entrypoint
RUN install -d -o 1654 -g 1654 /data /data/blobs /data/spool
ENV Lims__Listen=0.0.0.0 ASPNETCORE_HTTP_PORTS= DOTNET_EnableDiagnostics=0 HOME=/tmp
USER 1654
EXPOSE 5000 8080
ENTRYPOINT ["entrypoint"]

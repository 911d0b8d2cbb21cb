// An OpenID Connect issuer for the tests. Whoever comes is "ada", an analyst; once the console has renewed her token, she is an operator too.
import { createServer } from "node:http";

console.warn = console.info = () => {};
const { default: Provider } = await import("oidc-provider");

const [port, consoleAddress] = process.argv.slice(2);
const api = "urn:lims";
const page = (context, body) => { context.body = `<!doctype html><title>Issuer</title>${body}`; };
const submit = form => `${form}<button form="${form.match(/id="([^"]+)"/)[1]}">Go on</button>`;

const provider = new Provider(`http://127.0.0.1:${port}`, {
  clients: [
    {
      client_id: "lims-console", client_secret: "secret", token_endpoint_auth_method: "client_secret_post",
      grant_types: ["authorization_code", "refresh_token"], redirect_uris: [`${consoleAddress}/sign-in/back`],
    },
    { client_id: "lims-reporting", client_secret: "secret", token_endpoint_auth_method: "client_secret_post", grant_types: ["client_credentials"], response_types: [] },
    { client_id: "lims-cli", token_endpoint_auth_method: "none", grant_types: ["urn:ietf:params:oauth:grant-type:device_code", "refresh_token"], response_types: [] },
  ],
  features: {
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    deviceFlow: {
      enabled: true,
      userCodeInputSource: (context, form) => page(context, submit(form)),
      userCodeConfirmSource: (context, form) => page(context, `<h1>Confirm</h1>${submit(form)}`),
      successSource: context => page(context, "<h1>Done</h1>"),
    },
    resourceIndicators: {
      defaultResource: () => api,
      useGrantedResource: () => true,
      getResourceServerInfo: () => ({ scope: "", audience: "lims", accessTokenFormat: "jwt" }),
    },
  },
  renderError: (context, error) => page(context, JSON.stringify(error)),
  issueRefreshToken: (_, client) => client.grantTypeAllowed("refresh_token"),
  rotateRefreshToken: true,
  ttl: { AccessToken: (_, __, client) => client.clientId === "lims-console" ? 4 : 3600 },
  extraTokenClaims: (_, token) => ({ roles: !token.accountId ? ["service:reporting"] : token.gty?.includes("refresh") ? ["analyst", "operator"] : ["analyst"] }),
});

createServer(async (request, response) => {
  if (!request.url.startsWith("/interaction/")) return provider.callback()(request, response);
  const { params, session } = await provider.interactionDetails(request, response);
  if (session && params.prompt?.includes("login") && request.method === "GET") return response.end("<!doctype html><form method=post><button>It is me</button></form>");
  const grant = new provider.Grant({ accountId: "ada", clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  await provider.interactionFinished(request, response, { login: { accountId: "ada" }, consent: { grantId: await grant.save() } });
}).listen(port, "127.0.0.1");

// An independent OpenID Connect provider on loopback: the `oidc-provider` package, with its own sign-in pages. It
// accepts any login name and password. `npm run provider -- REDIRECT_URI` runs it by itself.
import { generateKeyPairSync, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import Provider from "oidc-provider";

export const CLIENT = { client_id: "deskless", client_secret: "a secret: with+odd/characters~" };

function newKey() {
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  return { ...privateKey.export({ format: "jwk" }), kid: randomUUID() };
}

function handler(issuer, redirectUris, claimsOf) {
  const provider = new Provider(issuer, {
    clients: [{ ...CLIENT, redirect_uris: redirectUris }],
    jwks: { keys: [newKey()] },
    cookies: { keys: [randomUUID()] },
    pkce: { required: () => true },
    claims: { openid: ["sub", "email"], profile: ["name"] },
    conformIdTokenClaims: false,
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...claimsOf(sub) }) }),
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
  });
  // Its pages would load a font from the internet.
  provider.use(async (context, next) => {
    await next();
    if (typeof context.body === "string") context.body = context.body.replace(/@import url\(.*?\);/g, "");
  });
  return provider.callback();
}

/** Its host is `localhost`, so that the browser treats it as another site than Deskless at 127.0.0.1. */
export async function startProvider(redirectUris, claimsOf = () => ({})) {
  let handle;
  const server = createServer((request, response) => handle(request, response)).listen(0, "127.0.0.1");
  await once(server, "listening");
  const issuer = `http://localhost:${server.address().port}`;
  const rotateKey = () => (handle = handler(issuer, redirectUris, claimsOf));
  rotateKey();
  return { issuer, rotateKey, stop: () => server.close().closeAllConnections() };
}

if (process.argv[1] === import.meta.filename) {
  const { issuer } = await startProvider(process.argv.slice(2), (name) => ({ name }));
  console.log(
    `Issuer         ${issuer}\nClient ID      ${CLIENT.client_id}\nClient secret  ${CLIENT.client_secret}`,
  );
}

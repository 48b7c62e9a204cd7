// The five calls of S3 that Tempera makes, on loopback and in memory, with faults to order. It checks signatures as
// Amazon's documentation gives them. test/s3 holds it and a real server to the same tests.
import { createHash, createHmac } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";

const [BUCKET, KEY_ID, SECRET] = ["bucket", "fake-key-id", "fake/secret+key"];
const PAGE = 1000;

const hmac = (key, text) => createHmac("sha256", key).update(text).digest();
const escaped = (text) =>
  encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);

function faultInSignature({ method, headers }, url) {
  const given = /Credential=([^/]+)\/([^,]+), ?SignedHeaders=([^,]+), ?Signature=(\w+)/.exec(headers.authorization);
  if (!given) return "AccessDenied";
  const [, keyId, scope, signed, signature] = given;
  if (keyId !== KEY_ID) return "InvalidAccessKeyId";
  const query = [...url.searchParams].map((pair) => pair.map(escaped).join("=")).sort();
  const lines = signed.split(";").map((name) => `${name}:${headers[name]}\n`);
  const request = [method, url.pathname, query.join("&"), lines.join(""), signed, headers["x-amz-content-sha256"]];
  const digest = createHash("sha256").update(request.join("\n")).digest("hex");
  const key = scope.split("/").reduce(hmac, `AWS4${SECRET}`);
  const expected = hmac(key, ["AWS4-HMAC-SHA256", headers["x-amz-date"], scope, digest].join("\n")).toString("hex");
  return signature === expected ? undefined : "SignatureDoesNotMatch";
}

const refusal = (status, code) => [status, `<Error><Code>${code}</Code></Error>`];

function answerTo({ objects, expiredTokens, emptyPages, isVersioned }, request, body) {
  const url = new URL(request.url, "http://127.0.0.1");
  const [, bucket, key] = /^\/([^/]*)\/?(.*)$/.exec(url.pathname);
  const fault = faultInSignature(request, url);
  if (fault) return refusal(403, fault);
  if (expiredTokens.has(request.headers["x-amz-security-token"])) return refusal(400, "ExpiredToken");
  if (bucket !== BUCKET) return refusal(404, "NoSuchBucket");
  if (request.method === "PUT") {
    if (!request.headers["content-length"]) return refusal(411, "MissingContentLength");
    objects.set(key, body);
    return [200, "", isVersioned ? { "x-amz-version-id": "v1" } : {}];
  }
  if (request.method === "DELETE") {
    objects.delete(key);
    return [204, ""];
  }
  if (key)
    return objects.has(key)
      ? [200, objects.get(key), { "content-length": objects.get(key).length }]
      : refusal(404, "NoSuchKey");
  // A token holds the number of pages given so far, and the last key. Its first part needs escaping in XML and in a URL.
  const { prefix = "", "continuation-token": token = "&+=|0|" } = Object.fromEntries(url.searchParams);
  const [mark, pages, after] = token.split("|");
  if (mark !== "&+=") return refusal(400, "InvalidArgument");
  const found = [...objects.keys()].filter((name) => name.startsWith(prefix) && name > after).sort();
  const page = found.slice(0, emptyPages && pages % 2 === 0 ? 0 : PAGE);
  const contents = page.map((name) => `<Contents><Key>${name}</Key></Contents>`);
  const next = `<NextContinuationToken>&amp;+=|${Number(pages) + 1}|${page.at(-1) ?? after}</NextContinuationToken>`;
  const rest =
    found.length > page.length ? `<IsTruncated>true</IsTruncated>${next}` : "<IsTruncated>false</IsTruncated>";
  return [200, `<ListBucketResult>${rest}${contents.join("")}</ListBucketResult>`];
}

/** Each is given the means to carry the request out, and the response. */
export const S3_FAULTS = {
  "refuses with 503": (_, response) => response.writeHead(503).end(refusal(503, "SlowDown")[1]),
  "is silent": () => {},
  "acts, and then drops the connection": (act, response) => act() && response.destroy(),
  "breaks off its answers": (act, response) => {
    const [status, body] = act();
    response.writeHead(status, { "content-length": body.length + 1 });
    response.write(body.slice(0, body.length / 2), () => response.destroy());
  },
};

export async function startFakeS3() {
  const objects = new Map();
  const server = createServer(async (request, response) => {
    const body = await buffer(request).catch(() => undefined);
    if (!body) return;
    s3.onRequest?.(request);
    const act = () => answerTo(s3, request, body);
    if (s3.fault) return s3.fault(act, response);
    const [status, answer, headers] = act();
    response.writeHead(status, headers).end(answer);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const s3 = {
    objects,
    fault: undefined,
    onRequest: undefined,
    expiredTokens: new Set(),
    /** Every other page of a listing is empty. */
    emptyPages: false,
    isVersioned: false,
    settings: {
      BLOB_URL: `s3://${BUCKET}/some/prefix?endpoint=http://127.0.0.1:${server.address().port}`,
      AWS_ACCESS_KEY_ID: KEY_ID,
      AWS_SECRET_ACCESS_KEY: SECRET,
    },
    /** The keys of the jobs', data sets' and tables' blobs. */
    blobs: () => [...objects.keys()].filter((key) => /\/(job|dataset|table)\./.test(key)),
    stop() {
      server.close();
      server.closeAllConnections();
    },
  };
  return s3;
}

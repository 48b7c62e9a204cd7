/** Blobs in a bucket of S3, or of a server that speaks its protocol. */
import { request as httpRequest, type IncomingHttpHeaders, type IncomingMessage } from "node:http";
import { request as httpsRequest } from "node:https";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { AwsV4Signer } from "aws4fetch";
import { Misconfiguration, Outage } from "../outage.js";
import type { BlobStore } from "./blob-store.js";
import type { Credentials } from "./s3-credentials.js";

export interface Bucket {
  /** The bucket's own URL, which ends in a slash. */
  url: string;
  /** Empty, or ends in a slash. */
  prefix: string;
  region: string;
  credentials: Credentials;
}

const SILENCE_MILLISECONDS = 10_000;
const RETRY_MILLISECONDS = [50, 250];
/** The refusals that asking again does not mend. */
const LASTING = /^(NoSuchBucket|AccessDenied|InvalidAccessKeyId|SignatureDoesNotMatch|PermanentRedirect|Authorization)/;
const EXPIRED = /^(ExpiredToken|InvalidToken|TokenRefreshRequired)$/;
const VERSIONED =
  "The blob store's bucket keeps versions, so every checkpoint stays in it after it is removed. " +
  "Turn versioning off, or add a lifecycle rule that expires noncurrent versions and delete markers.";
const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** An answer other than a 2xx. Of its body only the code is kept, since the rest may repeat the credentials. */
class S3Error extends Error {
  override readonly name: string = "S3Error";

  constructor(
    readonly status: number,
    readonly code: string,
  ) {
    super(`S3 answered ${status} ${code}`);
  }
}

export class S3Store implements BlobStore {
  private readonly signingKeys: Map<string, ArrayBuffer> = new Map();
  readonly warnings: string[] = [];

  constructor(private readonly bucket: Bucket) {}

  async write(key: string, bytes: Uint8Array): Promise<void> {
    const { "x-amz-version-id": version = "null" } =
      (await this.call("PUT", this.bucket.prefix + key, headersOf, bytes)) ?? {};
    if (version !== "null" && this.warnings.length === 0) this.warnings.push(VERSIONED);
  }

  async read(key: string, into: Uint8Array): Promise<boolean> {
    const fill = async (answer: IncomingMessage): Promise<boolean> => {
      let length = 0;
      for await (const piece of answer) {
        if (length + piece.length <= into.length) into.set(piece, length);
        length += piece.length;
      }
      return length === into.length;
    };
    return (await this.call("GET", this.bucket.prefix + key, fill)) ?? false;
  }

  async sizeOf(key: string): Promise<number | undefined> {
    const headers = await this.call("HEAD", this.bucket.prefix + key, headersOf);
    return headers && Number(headers["content-length"]);
  }

  async remove(key: string): Promise<void> {
    await this.call("DELETE", this.bucket.prefix + key, text);
  }

  async *list(prefix: string): AsyncIterable<string[]> {
    const query = new URLSearchParams({ "list-type": "2", prefix: this.bucket.prefix + prefix });
    for (;;) {
      const page = (await this.call("GET", `?${query}`, text)) ?? "";
      const found = textsOf("Key", page);
      yield found.map((key) => key.slice(this.bucket.prefix.length));
      if (textsOf("IsTruncated", page)[0] !== "true") return;
      // A page may be empty and still not the last, as in a bucket with many deleted keys.
      const [token] = textsOf("NextContinuationToken", page);
      if (!token || token === query.get("continuation-token"))
        throw new Outage("The blob store breaks off its listings.");
      query.set("continuation-token", token);
    }
  }

  /** Undefined if there is no such key. Every call here is safe to repeat. */
  private async call<T>(
    method: string,
    path: string,
    read: (answer: IncomingMessage) => Promise<T>,
    body?: Uint8Array,
  ): Promise<T | undefined> {
    for (let attempt = 0; ; attempt++) {
      try {
        const answer = await this.send(method, path, body);
        const { statusCode = 0 } = answer;
        if (statusCode < 300) return await read(answer);
        const code = /<Code>(\w+)<\/Code>/.exec(await text(answer))?.[1] ?? "";
        // The answer to a HEAD has no body to hold a code.
        if (method === "HEAD" ? statusCode === 404 : code === "NoSuchKey" && method !== "PUT") return undefined;
        throw new S3Error(statusCode, code);
      } catch (cause) {
        if (cause instanceof Misconfiguration) throw cause;
        const { credentials } = this.bucket;
        if (cause instanceof S3Error && EXPIRED.test(cause.code)) {
          credentials.forget?.();
          if (credentials.forget && attempt === 0) continue;
          const wayOut = "Renew AWS_SESSION_TOKEN and its keys, or give the process a role in their place.";
          throw new Misconfiguration(`The blob store refuses the credentials with ${cause.code}. ${wayOut}`, { cause });
        }
        if (cause instanceof S3Error && LASTING.test(cause.code)) {
          const wayOut = "Check BLOB_URL and the AWS_ settings.";
          throw new Misconfiguration(`The blob store refuses a ${method} with ${cause.code}. ${wayOut}`, { cause });
        }
        const hasWaited = (cause as NodeJS.ErrnoException).code === "ETIMEDOUT";
        if (hasWaited || attempt === RETRY_MILLISECONDS.length)
          throw new Outage("The blob store is not available.", { cause });
        await sleep(RETRY_MILLISECONDS[attempt]);
      }
    }
  }

  /** Not by `fetch`, which copies a body on the event loop and has no limit on a silence. */
  private async send(method: string, path: string, body?: Uint8Array): Promise<IncomingMessage> {
    const { region, credentials } = this.bucket;
    const asked = { url: this.bucket.url + path, method, region, service: "s3", cache: this.signingKeys };
    const { url, headers } = await new AwsV4Signer({ ...(await credentials.get()), ...asked }).sign();
    const options = { method, headers: Object.fromEntries(headers), timeout: SILENCE_MILLISECONDS };
    return new Promise((resolve, reject) => {
      const request = (url.protocol === "https:" ? httpsRequest : httpRequest)(url, options, resolve);
      const silence = (): Error => Object.assign(new Error("S3 is silent."), { code: "ETIMEDOUT" });
      request.on("error", reject).on("timeout", () => request.destroy(silence()));
      request.end(body);
    });
  }
}

async function headersOf(answer: IncomingMessage): Promise<IncomingHttpHeaders> {
  await text(answer);
  return answer.headers;
}

/** The text of each element of that name. */
function textsOf(name: string, xml: string): string[] {
  return Array.from(xml.matchAll(new RegExp(`<${name}>(.*?)</${name}>`, "g")), ([, escaped]) =>
    escaped.replace(/&(\w+);/g, (whole, entity: string) => ENTITIES[entity] ?? whole),
  );
}

/** What BLOB_URL may be. */
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { BlobStore } from "./blob-store.js";
import { FolderStore } from "./folder-store.js";
import { type Credentials, fixedCredentials, providedCredentials } from "./s3-credentials.js";
import { S3Store } from "./s3-store.js";

interface AwsSettings {
  AWS_ACCESS_KEY_ID?: string;
  AWS_SECRET_ACCESS_KEY?: string;
  AWS_SESSION_TOKEN?: string;
  AWS_REGION?: string;
  AWS_ENDPOINT_URL?: string;
}

const FORMS = "give file:///folder, or s3://bucket/prefix, which may end in ?endpoint=URL&region=NAME&style=virtual";
/** By the start of a region's name, where it is not amazonaws.com. */
const DOMAINS: Partial<Record<string, string>> = { cn: "amazonaws.com.cn", eusc: "amazonaws.eu" };

/** A fault's message does not repeat the address, which may hold a secret. */
export function blobStoreAt(address: string, aws: AwsSettings): BlobStore {
  if (/^file:[^/]/.test(address)) return new FolderStore(resolve(address.slice("file:".length)));
  const url = URL.parse(address);
  if (url?.protocol === "file:" && url.host === "") return new FolderStore(resolve(fileURLToPath(url)));
  if (url?.protocol !== "s3:" || !/^[\w.-]+$/.test(url.host) || !/^(\/[\w.-]+)*\/?$/.test(url.pathname))
    throw new Error(FORMS);

  const { region = aws.AWS_REGION ?? "us-east-1", ...query } = Object.fromEntries(url.searchParams);
  const { endpoint = aws.AWS_ENDPOINT_URL, style, ...unknown } = query as Partial<Record<string, string>>;
  if (Object.keys(unknown).length > 0 || !/^[\w-]+$/.test(region)) throw new Error(FORMS);
  if (style !== undefined && style !== "virtual" && style !== "path") throw new Error(FORMS);
  if (endpoint && !(/^https?:\/\/[^@?#]+$/.test(endpoint) && URL.canParse(endpoint)))
    throw new Error("give the endpoint as an http:// or https:// URL");
  // Amazon prefers the bucket in the host's name, but its certificates do not cover one with a dot.
  const isInHost = style ? style === "virtual" : !endpoint && !url.host.includes(".");
  const server = endpoint ?? `https://s3.${region}.${DOMAINS[region.split("-")[0]] ?? "amazonaws.com"}`;
  return new S3Store({
    url: bucketUrl(server.replace(/\/$/, ""), url.host, isInHost),
    prefix: url.pathname.replace(/\/?$/, "/").slice(1),
    region,
    credentials: credentialsOf(url, region, aws),
  });
}

function bucketUrl(server: string, bucket: string, isInHost: boolean): string {
  const url = isInHost ? `${server.replace("://", `://${bucket}.`)}/` : `${server}/${bucket}/`;
  if (!URL.canParse(url)) throw new Error("style=virtual needs an endpoint with a host's name");
  return url;
}

function credentialsOf({ username, password }: URL, region: string, aws: AwsSettings): Credentials {
  const accessKeyId = decodeURIComponent(username) || aws.AWS_ACCESS_KEY_ID;
  const secretAccessKey = decodeURIComponent(password) || aws.AWS_SECRET_ACCESS_KEY;
  if (!accessKeyId && !secretAccessKey) return providedCredentials(region);
  if (!accessKeyId || !secretAccessKey)
    throw new Error("give both AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or neither");
  return fixedCredentials({ accessKeyId, secretAccessKey, sessionToken: aws.AWS_SESSION_TOKEN });
}

// SeaweedFS as one process that serves S3, on loopback and without telemetry. Its program, weed, comes from the PATH.
import { spawnSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { AwsClient } from "aws4fetch";
import { blobStoreAt } from "#src/jobs/blobs/blob-address.js";
import { freePort, launch, temporaryFolder, until } from "../support/service.js";

const [accessKeyId, secretAccessKey] = ["TEMPERATEST", "a/test+secret"];
/** The service is no administrator, for whom a bucket that is missing would be made. */
const IDENTITIES = [
  { name: "owner", credentials: [{ accessKey: "OWNER", secretKey: secretAccessKey }], actions: ["Admin"] },
  {
    name: "service",
    credentials: [{ accessKey: accessKeyId, secretKey: secretAccessKey }],
    actions: ["Read", "Write", "List"],
  },
];

export async function startSeaweedFs() {
  if (spawnSync("weed", ["version"]).error) throw new Error("These tests need weed, from conda-forge's seaweedfs.");
  const folder = temporaryFolder();
  writeFileSync(join(folder, "s3.json"), JSON.stringify({ identities: IDENTITIES }));
  const flags = {
    dir: folder,
    ip: "127.0.0.1",
    "ip.bind": "127.0.0.1",
    "master.telemetry": false,
    "master.volumeSizeLimitMB": 64,
    "volume.max": 100,
    "volume.minFreeSpace": "100MiB",
    s3: true,
    "s3.config": join(folder, "s3.json"),
    "s3.port.iceberg": 0,
  };
  const ports = new Set();
  while (ports.size < 8) ports.add(await freePort());
  const names = ["master", "volume", "filer", "s3"].flatMap((part) => [`${part}.port`, `${part}.port.grpc`]);
  for (const port of ports) flags[names.shift()] = port;
  const args = Object.entries(flags).map(([name, value]) => `-${name}=${value}`);
  const server = launch("weed", [`-logdir=${folder}`, "server", ...args], { PATH: process.env.PATH, HOME: folder });
  const stop = async () => {
    await server.stop("SIGKILL");
    rmSync(folder, { recursive: true, force: true });
  };

  const endpoint = `http://127.0.0.1:${flags["s3.port"]}`;
  const owner = new AwsClient({
    accessKeyId: "OWNER",
    secretAccessKey,
    service: "s3",
    region: "us-east-1",
    retries: 0,
  });
  const put = (path, body) =>
    until(async () => {
      if (!server.isAlive()) throw new Error(`SeaweedFS exited: ${server.output}`);
      return (await owner.fetch(`${endpoint}/${path}`, { method: "PUT", body }).catch(() => {}))?.ok || sleep(300);
    }, 120);
  /** The settings of a new bucket, once that takes writes. */
  async function makeBucket(name, { isVersioned = false } = {}) {
    await put(name);
    const versioning = "<VersioningConfiguration><Status>Enabled</Status></VersioningConfiguration>";
    if (isVersioned) await put(`${name}?versioning`, versioning);
    const BLOB_URL = `s3://${name}/some/prefix?endpoint=${endpoint}`;
    const settings = { BLOB_URL, AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey };
    // One of a new bucket's first few writes takes about 15 s.
    const store = blobStoreAt(BLOB_URL, settings);
    const write = () =>
      store.write("first/blob", new Uint8Array(1)).then(
        () => true,
        () => sleep(300),
      );
    for (let writes = 0; writes < 10; writes++) await until(write, 120);
    return settings;
  }
  const settings = await makeBucket("jobs").catch((error) => stop().then(() => Promise.reject(error)));
  return { settings, makeBucket, stop };
}

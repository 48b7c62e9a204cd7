/** Who owns what a key stores: the tenant under whose name it is listed, or else the key itself. */
import { createHash, timingSafeEqual } from "node:crypto";
import type { Logger } from "pino";
import type { JobStore } from "../jobs/store/job-store.js";
import { inherit } from "../jobs/tenants/inheritance.js";
import { usageOfAll } from "../jobs/tenants/ledger.js";

export const ANONYMOUS = "anonymous";

export interface TenantSettings {
  apiKeys: string[];
  tenants: [name: string, key: string][];
  /** Owners that no key stands for any more, each with the tenant that takes over from it. */
  transfers: [name: string, owner: string][];
}

const TENANT_PREFIX = "tenant-";

export class Tenants {
  private readonly keys: { digest: Buffer; owner: string }[];
  private readonly heirs: Map<string, string>;

  constructor({ apiKeys, tenants, transfers }: TenantSettings) {
    const named = tenants.map(([name, key]) => ({ digest: digestOf(key), owner: TENANT_PREFIX + name }));
    const lone = apiKeys.map(digestOf).map((digest) => ({ digest, owner: loneOwnerOf(digest) }));
    // A key that is in both lists is its tenant's.
    this.keys = [...named, ...lone];
    this.heirs = new Map([
      ...transfers.map(([name, owner]): [string, string] => [owner, TENANT_PREFIX + name]),
      ...named.map(({ digest, owner }): [string, string] => [loneOwnerOf(digest), owner]),
    ]);
    for (const [owner] of this.heirs) {
      if (this.isListed(owner) && !named.some(({ digest }) => loneOwnerOf(digest) === owner))
        throw new Error("INHERIT: it names an owner that still has a key");
    }
  }

  get needKeys(): boolean {
    return this.keys.length > 0;
  }

  get areSeveral(): boolean {
    return new Set(this.keys.map(({ owner }) => owner)).size > 1;
  }

  /** Empty if the key is unknown. Digests have one length, and every one is compared, so the time taken tells nothing. */
  ownerOf(key: string): string {
    const given = digestOf(key);
    return this.keys.filter(({ digest }) => timingSafeEqual(digest, given))[0]?.owner ?? "";
  }

  /** Passes on what the tenants' keys owned by themselves. It is repeated, as an API with the old settings may add more. */
  async transferOwnership(jobs: JobStore, log: Logger): Promise<void> {
    for (const [from] of await usageOfAll(jobs.redis)) {
      const heir = this.heirs.get(from);
      const count = heir ? await inherit(jobs, from, heir) : 0;
      if (count > 0) log.info({ from, to: heir, count }, "Passed jobs and data sets to a tenant.");
    }
  }

  async warnOfOrphans(jobs: JobStore, log: Logger): Promise<void> {
    for (const [owner, bytes] of await usageOfAll(jobs.redis)) {
      if (this.isListed(owner) || (owner === ANONYMOUS && !this.needKeys)) continue;
      const wayOut = `To give them to a tenant, start once with INHERIT=name:${owner}`;
      log.warn({ owner, bytes }, `No key reaches this owner's jobs and data sets. ${wayOut}`);
    }
  }

  private isListed(owner: string): boolean {
    return this.keys.some((key) => key.owner === owner);
  }
}

/** Null for a key that has no name, and where there are no keys. */
export function tenantOf(owner: string): string | null {
  return owner.startsWith(TENANT_PREFIX) ? owner.slice(TENANT_PREFIX.length) : null;
}

function digestOf(key: string): Buffer {
  return createHash("sha256").update(`tempera owner ${key}`).digest();
}

function loneOwnerOf(digest: Buffer): string {
  return digest.toString("hex", 0, 16);
}

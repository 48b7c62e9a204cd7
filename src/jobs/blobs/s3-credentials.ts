/** What requests to S3 are signed with: the keys in the settings, or else what AWS's own providers find. */
import { Misconfiguration } from "../outage.js";

export interface AccessKeys {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

export interface Credentials {
  get(): Promise<AccessKeys>;
  /** Drops those that S3 has called expired. Absent where no others are to be had. */
  forget?(): void;
}

export function fixedCredentials(keys: AccessKeys): Credentials {
  return { get: async (): Promise<AccessKeys> => keys };
}

/** A profile, a web identity, or the role of a pod, a task or an instance. The providers renew them before they lapse. */
export function providedCredentials(region: string): Credentials {
  let provider: (() => Promise<AccessKeys>) | undefined;
  return {
    async get(): Promise<AccessKeys> {
      const { defaultProvider } = await import("@aws-sdk/credential-provider-node");
      provider ??= defaultProvider({ clientConfig: { region } });
      return provider().catch((cause): never => {
        const wayOut = "Give the process a role, or set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.";
        throw new Misconfiguration(`No credentials for the blob store were found. ${wayOut}`, { cause });
      });
    },
    forget(): void {
      provider = undefined;
    },
  };
}

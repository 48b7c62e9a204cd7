/** A place for bytes under keys such as `a/b/c`, which hold only letters, digits, dots and hyphens. */
export interface BlobStore {
  /** Where the store is, if it is a folder. */
  readonly folder?: string;
  /** What the operator should know of the store, as far as its answers have shown. */
  readonly warnings?: string[];
  /** Where a key's first part has to exist, this makes it. `write` never does, as it may be on a volume that is away. */
  makeHome?(home: string): Promise<void>;
  /** Settles once the bytes would outlast a power cut. A write that fails may leave a part of them. */
  write(key: string, bytes: Uint8Array): Promise<void>;
  /** Fills `into`. Answers false if there is no such blob, or it has another length. */
  read(key: string, into: Uint8Array): Promise<boolean>;
  /** Undefined if there is no such blob. */
  sizeOf(key: string): Promise<number | undefined>;
  /** A blob that is not there is no fault. */
  remove(key: string): Promise<void>;
  /** The keys under `prefix`, which ends in a slash, some at a time. */
  list(prefix: string): AsyncIterable<string[]>;
}

// What every blob store must do.
import { expect, test } from "vitest";
import { hashOf, newId } from "#src/jobs/redis/keys.js";

export function testBlobStore(storeOf) {
  const newHome = async () => {
    const home = newId();
    await storeOf().makeHome?.(home);
    return home;
  };
  const listed = async (prefix) => {
    const keys = [];
    for await (const some of storeOf().list(prefix)) keys.push(...some);
    return keys.sort();
  };

  test("gives back what it was given, also from and into shared memory", async () => {
    const store = storeOf();
    for (const size of [0, 1, 5_000_001]) {
      const [key, bytes] = [
        `${await newHome()}/a/b.1-c`,
        Buffer.from(new SharedArrayBuffer(size + 3), 3).fill("a pattern"),
      ];
      await store.write(key, bytes);
      const into = new Uint8Array(new SharedArrayBuffer(size));
      expect(await store.read(key, into)).toBe(true);
      expect(hashOf(into)).toBe(hashOf(bytes));
    }
  });

  test("tells of a blob that is missing or has another length, and removes one twice without fault", async () => {
    const [store, key] = [storeOf(), `${await newHome()}/blob`];
    const reads = () => Promise.all([2, 3, 4].map((size) => store.read(key, new Uint8Array(size))));
    expect(await reads()).toEqual([false, false, false]);
    await store.write(key, Uint8Array.of(1, 2, 3));
    expect(await reads()).toEqual([false, true, false]);
    expect([await store.sizeOf(key), await store.sizeOf(`${key}s`)]).toEqual([3, undefined]);
    await store.remove(key);
    await store.remove(key);
    expect(await reads()).toEqual([false, false, false]);
  });

  test("lists all that is under a prefix and nothing else, beyond one page", async () => {
    const home = await newHome();
    await storeOf().makeHome?.(`${home}0`);
    expect(await listed(`${home}/`)).toEqual([]);
    const keys = Array.from({ length: 1010 }, (_, i) => `${home}/${i % 3}/${i}`);
    for (const waiting = [...keys, `${home}0/other`]; waiting.length > 0; )
      await Promise.all(waiting.splice(0, 20).map((key) => storeOf().write(key, new Uint8Array(0))));
    expect(await listed(`${home}/`)).toEqual(keys.sort());
  });
}

export function testS3Refusals(settingsOf, open) {
  test.each([
    ["SignatureDoesNotMatch", () => ({ AWS_SECRET_ACCESS_KEY: "wrong" })],
    ["InvalidAccessKeyId", () => ({ AWS_ACCESS_KEY_ID: "wrong" })],
    ["NoSuchBucket", ({ BLOB_URL }) => ({ BLOB_URL: BLOB_URL.replace("s3://", "s3://no-") })],
  ])("names %s as a fault in the settings", async (code, change) => {
    const store = open({ ...settingsOf(), ...change(settingsOf()) });
    // A server may hide from a writer that a bucket is missing.
    const ofWrite = code === "NoSuchBucket" ? "(NoSuchBucket|AccessDenied)" : code;
    await expect(store.write("a", new Uint8Array(1))).rejects.toThrow(new RegExp(`${ofWrite}. Check BLOB_URL`));
    await expect(store.read("a", new Uint8Array(1))).rejects.toThrow(`${code}. Check BLOB_URL`);
  });
}

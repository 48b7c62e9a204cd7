// A blob folder on a volume that can be unmounted. A link stands for the mount, and an empty folder for what lies under it.
import { mkdirSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { temporaryFolder } from "./service.js";

export function makeVolume() {
  const parent = temporaryFolder();
  const [link, disk, mountPoint] = ["blobs", "disk", "mount-point"].map((name) => join(parent, name));
  const show = (folder) => {
    mkdirSync(folder, { recursive: true });
    symlinkSync(folder, `${link}.next`);
    renameSync(`${link}.next`, link);
  };
  show(mountPoint);
  show(disk);
  return {
    disk,
    mountPoint,
    settings: { BLOB_URL: `file:${link}` },
    mount: () => show(disk),
    unmount: () => show(mountPoint),
    stop: () => rmSync(parent, { recursive: true, force: true, maxRetries: 5 }),
  };
}

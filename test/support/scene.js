// What one test starts, all of which is stopped when it ends. Tests that mostly wait can so run side by side.
import { rmSync } from "node:fs";
import { test as plainTest } from "vitest";
import { clientOf } from "../http/client.js";
import { launchPart, startRedis, temporaryFolder, until } from "./service.js";

export const test = plainTest.extend({
  // biome-ignore lint/correctness/noEmptyPattern: Vitest reads a fixture's needs from this pattern.
  scene: async ({}, use) => {
    const stops = [];
    const scene = {
      async keep(starting) {
        const started = await starting;
        stops.unshift(() => started.stop("SIGKILL"));
        return started;
      },
      redis: (options) => scene.keep(startRedis(options)),
      folder() {
        const path = temporaryFolder();
        stops.unshift(() => rmSync(path, { recursive: true, force: true, maxRetries: 5 }));
        return path;
      },
      async start(role, settings, wrapper) {
        const part = await scene.keep(launchPart(role, settings, wrapper));
        const url = await part.ready;
        return Object.assign(part, { url, api: clientOf(url), as: (key) => clientOf(url, key) });
      },
      /** What a process says as it refuses to start. */
      async refusal(role, settings) {
        const part = await scene.keep(launchPart(role, settings));
        const hasStarted = await part.ready.then(
          () => true,
          () => false,
        );
        if (hasStarted || (await part.exited) !== 1) throw new Error(`It was not refused: ${part.output}`);
        return part.output;
      },
    };
    await use(scene);
    for (const stop of stops) await stop();
  },
});

/** The answer of /readyz, once it has this status. */
export const readiness = (api, status) =>
  until(async () => {
    const answer = await api.get("/readyz");
    return answer.status === status && answer.body;
  });

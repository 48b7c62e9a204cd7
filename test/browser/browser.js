// A real Chromium and a real service for a test file. Screenshots go to dist/screenshots, for a person to look at.
import { existsSync } from "node:fs";
import { chromium } from "playwright-core";
import { TemperaClient } from "tempera";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { ROOT } from "../cli/run.js";
import { startService } from "../support/service.js";

export const KEY = "a-key-for-this-test";

function chromiumPath() {
  const usual = ["/usr/bin/chromium", "/usr/bin/chromium-browser", "/usr/bin/google-chrome"];
  const path = process.env.CHROMIUM || usual.find(existsSync);
  if (!path) throw new Error("Install Chromium (apt-get install chromium), or set CHROMIUM to its path.");
  return path;
}

/** Its fields are filled in before the first test. */
export function useBrowser() {
  const running = {};
  beforeAll(async () => {
    running.browser = await chromium.launch({ executablePath: chromiumPath() });
    running.service = await startService({ API_KEYS: KEY });
    running.client = new TemperaClient(running.service.url, { apiKey: KEY });
  });
  afterAll(() => Promise.all([running.browser?.close(), running.service?.stop()]));
  return running;
}

/** A tab that fails its test if a script throws, a policy is broken, or anything is asked of another site. */
export async function newPage({ browser, service }, width = 900) {
  const context = await browser.newContext({ viewport: { width, height: 800 } });
  context.setDefaultTimeout(60_000);
  const faults = [];
  context.on("weberror", (error) => faults.push(error.error().message));
  context.on("console", (message) => {
    const isRefusal = /status of 4\d\d/.test(message.text());
    if (message.type() === "error" && !isRefusal) faults.push(message.text());
  });
  context.on("request", (request) => {
    if (new URL(request.url()).origin !== service.url) faults.push(`Asked for ${request.url()}`);
  });
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  return context.newPage();
}

export const screenshot = (page, name) =>
  page.screenshot({ path: `${ROOT}dist/screenshots/${name}.png`, fullPage: true });

export const overflowOf = (page) => page.evaluate(() => document.documentElement.scrollWidth - window.innerWidth);

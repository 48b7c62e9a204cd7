// A real Chromium and a real service for a test file. With SCREENSHOTS set, pictures go to dist/screenshots.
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
export async function newPage({ browser, service }, width = 900, colorScheme = "light") {
  const context = await browser.newContext({ viewport: { width, height: 800 }, colorScheme });
  context.setDefaultTimeout(60_000);
  const faults = [];
  context.on("weberror", (error) => faults.push(error.error().message));
  context.on("console", (message) => {
    const isRefusal = /status of 4\d\d|net::ERR_CONNECTION_RESET/.test(message.text());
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
  process.env.SCREENSHOTS && page.screenshot({ path: `${ROOT}dist/screenshots/${name}.png`, fullPage: true });

export const overflowOf = (page) => page.evaluate(() => document.documentElement.scrollWidth - window.innerWidth);

export async function openPage(running, width, colorScheme) {
  const page = await newPage(running, width, colorScheme);
  await page.goto(running.service.url);
  await page.getByLabel("API key").fill(KEY);
  await page.keyboard.press("Enter");
  return page;
}

export async function drop(page, name, text, zone = "#drop") {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    },
    [name, text],
  );
  await page.dispatchEvent(zone, "drop", { dataTransfer });
}

export async function fit(page, response) {
  await page.locator("#response").selectOption(response);
  await page.getByRole("button", { name: "Fit the model" }).click();
}

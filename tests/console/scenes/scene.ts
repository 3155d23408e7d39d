// The one browser and the one demo that all scenes share, and their ways to look at a page.
import assert from "node:assert/strict";
import { test } from "node:test";

import axe from "axe-core";
import type { Locator, Page } from "playwright-core";

import { Demo, launchChromium, open } from "../stage";

export const browser = await launchChromium();
export const demo = await Demo.start();
/** What any page has thrown, had blocked by the content security policy, or fetched from elsewhere. */
const complaints: string[] = [];

function noteComplaints(page: Page): void {
  page.on("pageerror", (error) => complaints.push(error.stack ?? error.message));
  page.on("console", (message) => {
    if (message.text().includes("Content Security Policy")) complaints.push(message.text());
  });
  page.on("request", (request) => {
    if (new URL(request.url()).origin !== new URL(demo.link).origin) complaints.push(request.url());
  });
}

export async function openAs(user: string): Promise<Page> {
  return open(browser, await demo.linkFor(user), {}, noteComplaints);
}

export const button = (within: Page | Locator, name: string) =>
  within.getByRole("button", { name, exact: true });
export const tile = (page: Page, name: string) => page.getByRole("article", { name });
export const lamp = (page: Page, name: string) =>
  page.locator(".lamps li").filter({ hasText: name });

export async function problemOf(field: Locator): Promise<string> {
  await field.and(field.page().locator("[aria-invalid=true]")).waitFor();
  return field.evaluate(
    (input) =>
      document.getElementById(input.getAttribute("aria-describedby") ?? "")?.textContent ?? "",
  );
}

/** Counts the looped sounds that the page has going from now on. */
export async function listen(page: Page): Promise<(sounds: number) => Promise<unknown>> {
  await page.evaluate(() => {
    const going = new Set<unknown>();
    const note = () => (document.body.dataset.sounds = String(going.size));
    window.AudioBufferSourceNode = class extends AudioBufferSourceNode {
      override start() {
        super.start();
        if (this.loop && this.buffer?.getChannelData(0).some((sample) => sample > 0.1))
          going.add(this);
        note();
      }
      override stop() {
        super.stop();
        going.delete(this);
        note();
      }
    };
  });
  return (sounds) => page.locator(`body[data-sounds="${sounds}"]`).waitFor();
}

export async function seriousFindings(page: Page): Promise<string[]> {
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() =>
    (window as unknown as { axe: typeof axe }).axe.run({ resultTypes: ["violations"] }),
  );
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) =>
      nodes.map((node) => `${id}: ${node.html}: ${node.failureSummary ?? ""}`),
    );
}

/** Tests run in turn, and each leaves no browser open. */
export async function scene(name: string, play: () => Promise<void>): Promise<void> {
  await test(name, async () => {
    try {
      await play();
      assert.deepEqual([...complaints], []);
    } finally {
      await Promise.all(browser.contexts().map((context) => context.close()));
      complaints.length = 0;
    }
  });
}

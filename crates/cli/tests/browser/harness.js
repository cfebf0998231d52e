// Runs a test of a page in Chromium and in Firefox.
//
// BROWSERS=firefox chooses one of them. CHROMIUM and FIREFOX name the programs, which are otherwise found on PATH.
// SHOTS names a folder for screenshots.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, describe, it } from "node:test";
import puppeteer from "puppeteer-core";
import { Tab } from "./tab.js";

export const DESKTOP = { width: 1280, height: 720 };
export const PHONE = { width: 375, height: 667, hasTouch: true };
export const SIDEWAYS = { width: 667, height: 375, hasTouch: true };

/** Only turns a hang into a failure. */
const PATIENCE = 120_000;

const LAUNCH_OPTIONS = {
  chromium: () => ({
    browser: "chrome",
    executablePath: process.env.CHROMIUM ?? findProgram("chromium", "chromium-browser", "google-chrome"),
    args: [
      "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
      "--disable-sync", "--force-prefers-reduced-motion",
      // Chromium refuses to start as root with its sandbox.
      ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
    ],
  }),
  firefox: () => ({
    browser: "firefox",
    executablePath: process.env.FIREFOX ?? findProgram("firefox", "firefox-esr"),
    extraPrefsFirefox: { "ui.prefersReducedMotion": 1, "dom.w3c_touch_events.enabled": 1 },
  }),
};
const NAMES = process.env.BROWSERS?.split(",") ?? Object.keys(LAUNCH_OPTIONS);

/** Each browser starts once for a file of tests. */
const browsers = {};
after(() => Promise.allSettled(Object.values(browsers).map(async (browser) => (await browser).close())));

function findProgram(...names) {
  const paths = names.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)));
  return paths.find(existsSync) ?? assert.fail(`none of ${names.join(", ")} is on PATH`);
}

/** Runs `body` with a new tab in each browser and at each size. It fails if the page logs anything, throws or fetches. */
export function browserTest(title, screens, body) {
  describe(title, { concurrency: true }, () => {
    for (const name of NAMES) {
      describe(name, { concurrency: false }, () => {
        for (const screen of screens) it(`${screen.width} × ${screen.height}`, () => runInTab(name, screen, body));
      });
    }
  });
}

async function runInTab(name, screen, body) {
  browsers[name] ??= puppeteer.launch({ ...LAUNCH_OPTIONS[name](), timeout: PATIENCE });
  const page = await (await browsers[name]).newPage();
  page.setDefaultTimeout(PATIENCE);
  const tab = new Tab(page, name);
  try {
    await tab.resize(screen);
    await body(tab);
    await tab.settle();
  } finally {
    await page.close();
    // A complaint explains more than the failure that it led to.
    assert.deepEqual(tab.complaints, []);
  }
}

// What a user can do to a page, and see of it.

import { join } from "node:path";
import { pathToFileURL } from "node:url";

export class Tab {
  /** What the page has logged, thrown or fetched. */
  complaints = [];
  #files = new Set();

  constructor(page, browser) {
    Object.assign(this, { page, browser });
    page.on("console", (message) => this.complaints.push(message.text()));
    page.on("pageerror", (error) => this.complaints.push(error.stack ?? String(error)));
    page.on("request", (request) => {
      const [url] = request.url().split("#");
      if (!this.#files.has(url) && !/^(data|blob|about):/.test(url)) this.complaints.push(`fetched ${url}`);
    });
  }

  async open(path, hash = "") {
    const { href } = pathToFileURL(path);
    this.#files.add(href);
    await this.page.goto(href + hash);
    await this.settle();
  }

  async reload() {
    await this.page.reload();
    await this.settle();
  }

  async resize(screen) {
    this.screen = screen;
    await this.page.setViewport(screen);
    await this.settle();
  }

  /** Waits until the page has been drawn, and has seen any change of size. */
  settle() {
    return this.page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done)))));
  }

  /** Clicks or, on a phone, taps. */
  async click(selector) {
    await (this.screen.hasTouch ? this.page.tap(selector) : this.page.click(selector));
    await this.settle();
  }

  /** Replaces what is in a text box, as pasting does. */
  fill(selector, text) {
    return this.page.$eval(selector, (box, text) => {
      box.focus();
      box.select();
      document.execCommand(text ? "insertText" : "delete", false, text);
    }, text);
  }

  /** Presses keys such as `Tab` and `Shift+ArrowLeft`. */
  async press(...chords) {
    for (const chord of chords) {
      const keys = chord.split(/\+(?=.)/);
      for (const key of keys) await this.page.keyboard.down(key);
      for (const key of keys.reverse()) await this.page.keyboard.up(key);
    }
  }

  /** Presses the mouse in the middle of an element, and lets go some pixels to the right. */
  async drag(selector, distance) {
    const { x, y } = await this.middleOf(selector);
    const { mouse } = this.page;
    await mouse.move(x, y);
    await mouse.down();
    await mouse.move(x + distance, y, { steps: 2 });
    await mouse.up();
  }

  /** Puts two fingers `from` pixels apart about the middle of an element, and moves them until they are `to` apart. */
  async pinch(selector, from, to) {
    const { x, y } = await this.middleOf(selector);
    const { touchscreen } = this.page;
    const fingers = [await touchscreen.touchStart(x - from / 2, y), await touchscreen.touchStart(x + from / 2, y)];
    for (const spread of [(from + to) / 2, to]) {
      await fingers[0].move(x - spread / 2, y);
      await fingers[1].move(x + spread / 2, y);
    }
    for (const finger of fingers) await finger.end();
    await this.settle();
  }

  texts(selector) {
    return this.page.evaluate((selector) => Array.from(document.querySelectorAll(selector), (it) => it.textContent), selector);
  }

  /** The numbers of these nodes of the drawing. */
  ids(selector) {
    return this.page.evaluate((selector) => Array.from(document.querySelectorAll(selector), (it) => Number(it.dataset.id)), selector);
  }

  boxOf(selector) {
    return this.page.evaluate((selector) => document.querySelector(selector).getBoundingClientRect().toJSON(), selector);
  }

  async middleOf(selector) {
    const { x, y, width, height } = await this.boxOf(selector);
    return { x: Math.round(x + width / 2), y: Math.round(y + height / 2) };
  }

  /** Whether the mouse could reach the middle of the first such element without scrolling. */
  isInSight(selector) {
    return this.page.evaluate((selector) => {
      const it = document.querySelector(selector);
      const { x, y, width, height } = it.getBoundingClientRect();
      return it.contains(document.elementFromPoint(x + width / 2, y + height / 2));
    }, selector);
  }

  /** The texts whose contrast with their background is under the 4.5:1 that WCAG asks for. */
  faintTexts() {
    return this.page.evaluate(() => {
      const luminance = (colour) => {
        const channels = colour.match(/[\d.]+/g).map((value) => value / (colour.startsWith("rgb") ? 255 : 1));
        const [r, g, b] = channels.map((it) => (it <= 0.04045 ? it / 12.92 : ((it + 0.055) / 1.055) ** 2.4));
        return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
      };
      const background = (it) => {
        const colour = it ? getComputedStyle(it).backgroundColor : "rgb(255, 255, 255)";
        return colour === "rgba(0, 0, 0, 0)" ? background(it.parentElement) : colour;
      };
      const hasText = (it) => [...it.childNodes].some((child) => child instanceof Text && child.data.trim());
      const isFaint = (it) => {
        const ratio = luminance(getComputedStyle(it).color) / luminance(background(it));
        return Math.max(ratio, 1 / ratio) < 4.5;
      };
      const shown = [...document.querySelectorAll("body :not(:disabled)")].filter((it) => it.checkVisibility() && hasText(it));
      return shown.filter(isFaint).map((it) => it.textContent);
    });
  }

  /** Saves a screenshot if SHOTS names a folder. */
  async shot(name) {
    const { width, height } = this.screen;
    if (process.env.SHOTS) await this.page.screenshot({ path: join(process.env.SHOTS, `${name}-${this.browser}-${width}x${height}.png`) });
  }
}

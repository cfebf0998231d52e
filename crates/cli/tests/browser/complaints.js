// Every other test relies on hearing of what goes wrong in a page.

import assert from "node:assert/strict";
import { browserTest, DESKTOP } from "./harness.js";
import { textbook } from "./trees.js";

browserTest("a tab hears of messages and errors", [DESKTOP], async (tab) => {
  await tab.open(textbook.path);
  await tab.page.addScriptTag({ content: 'console.error("logged"); throw new Error("thrown");' });
  await tab.settle();
  assert.match(tab.complaints.splice(0).join(), /logged.*thrown/s);
});

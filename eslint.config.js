import js from "@eslint/js";
import stylistic from "@stylistic/eslint-plugin";
import globals from "globals";

export default [
  { ignores: ["**/target/"] },
  js.configs.recommended,
  stylistic.configs.customize({ quotes: "double", semi: true, braceStyle: "1tbs", arrowParens: true }),
  {
    languageOptions: { globals: globals.browser },
    rules: {
      "@stylistic/list-style": "off",
      "@stylistic/max-len": ["error", 140],
      "@stylistic/quotes": ["error", "double", { avoidEscape: true }],
      "eqeqeq": "error",
      "prefer-const": "error",
      // Keys are the user's, and must never be read as markup.
      "no-restricted-properties": ["error", ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property }))],
    },
  },
  { files: ["**/tests/**"], languageOptions: { globals: globals.node } },
];

import js from "@eslint/js";
import globals from "globals";

const CONSOLE = "bridges/rest/console/**";
const PARSES_HTML = "/^(innerHTML|outerHTML|insertAdjacentHTML|setHTMLUnsafe|srcdoc)$/";

export default [
  {ignores: ["build*/"]},
  js.configs.recommended,
  {
    rules: {
      "eqeqeq": "error",
      "max-len": ["error", {code: 100}],
      "max-lines": ["error", 500],
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-new-func": "error",
      "no-var": "error",
      "prefer-const": "error",
    },
  },
  {ignores: [CONSOLE], languageOptions: {globals: globals.node}},
  // Some of the tests' functions run in the page.
  {files: [CONSOLE, "tests/browser/**"], languageOptions: {globals: globals.browser}},
  {
    files: [CONSOLE],
    rules: {
      "no-restricted-syntax": ["error", {
        selector: `MemberExpression[property.name=${PARSES_HTML}]`,
        message: "Users' text stays text: describe the page with h().",
      }],
    },
  },
];

import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["**/target/"] },
  js.configs.recommended,
  // The scripts of a page are joined into one, so they are no modules.
  { files: ["**/*.js"], languageOptions: { sourceType: "script", globals: globals.browser } },
];

// For the panel too, so run it from the project's root.
const js = require("@eslint/js");
const globals = require("globals");

module.exports = [
  js.configs.recommended,
  { rules: { "max-len": ["error", 120], eqeqeq: "error", "prefer-const": "error" } },
  { ignores: ["lua/panel/**"], languageOptions: { sourceType: "commonjs", globals: globals.node } },
  { files: ["lua/panel/*.js"], languageOptions: { sourceType: "module", globals: globals.browser } },
];

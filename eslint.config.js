import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target", ".aws-sam", ".deskless", "infra/cdk"] },
  js.configs.recommended,
  { files: ["functions/console/assets/**"], languageOptions: { globals: globals.browser } },
  {
    files: ["tests/browser/**", "bench/**"],
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
  },
];

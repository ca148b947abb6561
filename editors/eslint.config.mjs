import javascript from "@eslint/js";
import typescript from "typescript-eslint";

export default typescript.config(
  {
    files: ["src/**/*.ts"],
    extends: typescript.configs.recommendedTypeChecked,
    languageOptions: { parserOptions: { projectService: true } },
  },
  // The extension's tests, and the report's scripts, whose globals tsc checks.
  { files: ["**/*.{js,cjs}"], extends: [javascript.configs.recommended], rules: { "no-undef": "off" } },
);

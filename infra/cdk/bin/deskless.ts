// The CDK app. It reads `stackName`, `binaries` and any of the template's parameters from the CDK context.

import { App } from "aws-cdk-lib";
import { DesklessStack } from "../lib/stack.ts";

const app = new App();
const context = app.node.getAllContext() as Record<string, string | undefined>;
// CDK's own keys start in lower case or with `@`, so a misspelt parameter is caught and not ignored.
const given = Object.entries(context).filter(([name]) => /^[A-Z]/.test(name));

try {
  new DesklessStack(app, context.stackName ?? "deskless", {
    binaries: context.binaries,
    parameters: Object.fromEntries(given.map(([name, value]) => [name, String(value)])),
  });
} catch (error) {
  console.error(`error: ${(error as Error).message}`);
  process.exit(1);
}

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { App, Fn } from "aws-cdk-lib";
import { type DesklessProps, DesklessStack } from "../lib/stack.ts";
import { type Fields, readTemplate, type Template } from "../lib/template.ts";

const project = fileURLToPath(new URL("..", import.meta.url));
const temporary = mkdtempSync(join(tmpdir(), "deskless-cdk-"));
process.on("exit", () => rmSync(temporary, { recursive: true }));

const readJson = <T>(...path: string[]) => JSON.parse(readFileSync(join(...path), "utf8")) as T;

// Each fake binary is the header of an x86_64 executable, followed by its function's name.
const binaries = join(temporary, "lambda");
const functions = readdirSync(join(project, "../../functions"));
const header = "\x7fELF".padEnd(18, "\0") + "\x3e\0";
for (const name of functions) {
  mkdirSync(join(binaries, name), { recursive: true });
  writeFileSync(join(binaries, name, "bootstrap"), header + name);
}

/** Runs the app as the CDK CLI would. */
function run(context: Fields) {
  const out = mkdtempSync(join(temporary, "out-"));
  const env = { ...process.env, CDK_OUTDIR: out, CDK_CONTEXT_JSON: JSON.stringify(context) };
  const { app } = readJson<{ app: string }>(project, "cdk.json");
  return { out, ...spawnSync(app, { cwd: project, env, shell: true, encoding: "utf8" }) };
}

function stack(props: DesklessProps) {
  return new DesklessStack(new App({ outdir: join(temporary, "unused") }), "desk", { binaries, ...props });
}

await test("the app synthesizes the SAM template, with each function's own binary as its code", () => {
  const { out, status, stderr } = run({ binaries });
  assert.equal(status, 0, stderr);
  const made = readJson<Template & { Rules?: Fields }>(out, "deskless.template.json");

  const deployed = [];
  for (const { Type, Properties } of Object.values(made.Resources)) {
    if (Type !== "AWS::Serverless::Function") continue;
    const { Key } = Properties?.CodeUri as { Key: string };
    deployed.push(readFileSync(join(out, `asset.${Key.replace(".zip", "")}`, "bootstrap"), "utf8"));
    delete Properties?.CodeUri;
  }
  const names = Object.values(made.Resources).flatMap((each) => each.Metadata?.BuildProperties?.Binary ?? []);
  assert.deepEqual(
    deployed,
    names.map((name) => header + name),
  );
  assert.deepEqual(names.sort(), functions.sort());

  // CDK adds these to every stack.
  delete made.Parameters.BootstrapVersion;
  delete made.Rules?.CheckBootstrapVersion;
  const source = readTemplate();
  delete source.Globals.Function.CodeUri;
  assert.deepEqual(made, { Rules: {}, ...source });
});

await test("short forms are read as CloudFormation reads them", () => {
  const { Resources, Conditions } = readTemplate() as Template & { Conditions: Fields };
  assert.deepEqual(Resources.DomainRecord?.Properties?.AliasTarget, {
    DNSName: { "Fn::GetAtt": ["Domain", "RegionalDomainName"] },
    HostedZoneId: { "Fn::GetAtt": ["Domain", "RegionalHostedZoneId"] },
  });
  assert.deepEqual(Conditions.MakesRuleSet, {
    "Fn::And": [{ Condition: "HasMailDomain" }, { "Fn::Equals": [{ Ref: "MailRuleSet" }, ""] }],
  });
});

await test("a value from the context takes its parameter's place everywhere", () => {
  const { out, status, stderr } = run({
    binaries,
    stackName: "desk",
    DomainName: "desk.example.com",
    LogDays: "7",
  });
  assert.equal(status, 0, stderr);
  const made = readJson<Template>(out, "desk.template.json");
  assert.equal(made.Resources.Domain?.Properties?.DomainName, "desk.example.com");
  assert.equal(made.Resources.FunctionLogs?.Properties?.RetentionInDays, 7);
  assert.deepEqual([made.Parameters.DomainName, made.Parameters.MailDomain?.Default], [undefined, ""]);
  const text = JSON.stringify(made);
  assert.match(text, /"Fn::Sub":\["https:\/\/\$\{DomainName\}",\{"DomainName":"desk.example.com"\}\]/);
  assert.doesNotMatch(text, /"Ref":"(DomainName|LogDays)"|"Fn::Sub":"[^"]*\$\{DomainName\}/);
});

await test("mistakes are named before anything is deployed", () => {
  assert.throws(
    () => stack({ binaries: temporary }),
    /bootstrap is missing; run `cargo lambda build --release`/,
  );
  assert.throws(() => stack({ parameters: { Architecture: "arm64" } }), /not for Linux on arm64.*--arm64/);
  assert.throws(() => stack({ parameters: { Domain: "x" } }), /Domain is not a parameter.*DomainName/);
  assert.throws(() => stack({ parameters: { LogDays: 2 } }), /must be one of 1, 3/);
  assert.throws(() => stack({ parameters: { RequestBurst: "many" } }), /must be a number/);
  assert.throws(() => stack({ parameters: { SmtpUrl: "smtp://localhost" } }), /SmtpUrl is a secret/);
});

await test("a value is held to its parameter's pattern, unless it is known only at deployment", () => {
  assert.throws(() => stack({ parameters: { MailFrom: "Help" } }), /MailFrom is Help, and must be empty, or/);
  assert.throws(() => stack({ parameters: { WarmWriteUnits: "many" } }), /must match \[0-9\]/);
  const parameters = {
    MailFrom: '"Acme, Inc." <desk@help.example.com>',
    MailDomain: Fn.importValue("MailDomain"),
    PublicUrl: "https://desk.example.com",
    CorsOrigins: "https://a.example.com, http://localhost:3000",
  };
  assert.doesNotThrow(() => stack({ parameters }));
});

import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { CfnElement, CfnResource, Stack, type StackProps, Validations } from "aws-cdk-lib";
import { Asset } from "aws-cdk-lib/aws-s3-assets";
import { Construct } from "constructs";
import { type Fields, readTemplate, type Values, withValues } from "./template.ts";

const CHECKOUT = fileURLToPath(new URL("../../..", import.meta.url));
const ELF_MACHINES: Record<number, string> = { 62: "x86_64", 183: "arm64" };

export interface DesklessProps extends StackProps {
  /** Fixed values for template parameters, checked at synthesis. The others stay CloudFormation parameters. */
  readonly parameters?: Values;
  /** The folder that holds each `<function>/bootstrap`. By default, the output of `cargo lambda build`. */
  readonly binaries?: string;
}

/** The stack in `infra/template.yaml`. CloudFormation applies the SAM transform, as it does for SAM. */
export class DesklessStack extends Stack {
  /** The resources by their names in the template, for references and overrides. */
  readonly resources: Record<string, CfnResource> = {};

  constructor(scope: Construct, id: string, props: DesklessProps = {}) {
    super(scope, id, props);
    const source = readTemplate();
    const values = props.parameters ?? {};
    const architecture = String(values.Architecture ?? source.Parameters.Architecture?.Default);
    const binaries = props.binaries ?? resolve(CHECKOUT, process.env.CARGO_TARGET_DIR || "target", "lambda");

    const { AWSTemplateFormatVersion, Transform, Description, Resources, ...sections } = withValues(
      source,
      values,
    );
    this.templateOptions.templateFormatVersion = AWSTemplateFormatVersion;
    this.templateOptions.description ??= Description;
    this.addTransform(Transform);
    // `CodeUri` points `sam build` at the sources. Here each function gets its built binary instead.
    delete sections.Globals.Function.CodeUri;
    new Sections(this, "Sections", sections);

    Validations.of(this).acknowledge(
      { id: "CloudFormation-Validate::W8003", reason: "A given value settles its condition" },
      { id: "CloudFormation-Validate::F1020", reason: "The SAM transform resolves Api.Stage" },
    );

    // Not `CfnInclude`, which reads SAM resources through typed classes that know only part of SAM.
    const code = new Construct(this, "Code");
    for (const [name, { Type, Properties, ...attributes }] of Object.entries(Resources)) {
      const resource = new CfnResource(this, name, { type: Type, properties: Properties });
      resource.overrideLogicalId(name);
      for (const [attribute, value] of Object.entries(attributes)) resource.addOverride(attribute, value);
      const binary = attributes.Metadata?.BuildProperties?.Binary;
      if (binary !== undefined) {
        const asset = new Asset(code, binary, { path: built(join(binaries, binary), architecture) });
        resource.addPropertyOverride("CodeUri", { Bucket: asset.s3BucketName, Key: asset.s3ObjectKey });
      }
      this.resources[name] = resource;
    }
  }
}

/** Copies top-level sections into the template unchanged, because CDK has no construct for SAM's `Globals`. */
class Sections extends CfnElement {
  constructor(
    scope: Construct,
    id: string,
    private readonly sections: Fields,
  ) {
    super(scope, id);
  }

  _toCloudFormation(): Fields {
    return this.sections;
  }
}

/**
 * Returns `folder` if it holds a binary for `architecture`, and throws otherwise. Lambda would accept a binary
 * for the other architecture, and fail only at the first request.
 */
function built(folder: string, architecture: string): string {
  const file = join(folder, "bootstrap");
  const build = `cargo lambda build --release${architecture === "arm64" ? " --arm64" : ""}`;
  if (!existsSync(file)) throw new Error(`${file} is missing; run \`${build}\` first`);
  const bytes = readFileSync(file);
  const machine = bytes.toString("latin1", 0, 4) === "\x7fELF" && ELF_MACHINES[bytes.readUInt16LE(18)];
  if (machine !== architecture)
    throw new Error(`${file} is not for Linux on ${architecture}; run \`${build}\``);
  return folder;
}

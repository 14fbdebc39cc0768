// Reads the SAM template, which is the only description of the stack.

import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Token } from "aws-cdk-lib";
import { isMap, isScalar, isSeq, parseDocument } from "yaml";

export const TEMPLATE_FILE = fileURLToPath(new URL("../../template.yaml", import.meta.url));

export type Fields = Record<string, unknown>;
export type Values = Record<string, string | number>;

export interface Parameter {
  Type: string;
  Description?: string;
  Default?: string | number;
  AllowedValues?: (string | number)[];
  AllowedPattern?: string;
  ConstraintDescription?: string;
  NoEcho?: boolean;
}

export interface Resource extends Fields {
  Type: string;
  Properties?: Fields;
  Metadata?: { BuildProperties?: { Binary?: string } };
}

export interface Template {
  AWSTemplateFormatVersion: string;
  Transform: string;
  Description: string;
  Parameters: Record<string, Parameter>;
  Globals: { Function: Fields };
  Resources: Record<string, Resource>;
}

export function readTemplate(): Template {
  const document = parseDocument(readFileSync(TEMPLATE_FILE, "utf8"));
  if (document.errors[0]) throw document.errors[0];
  return longForm(document.contents) as Template;
}

/** CDK writes JSON, where `!Sub x` must be spelled `{"Fn::Sub": x}`. */
function longForm(node: unknown): unknown {
  let value: unknown;
  if (isMap(node)) {
    value = Object.fromEntries(node.items.map((pair) => [String(longForm(pair.key)), longForm(pair.value)]));
  } else if (isSeq(node)) {
    value = node.items.map(longForm);
  } else if (isScalar(node)) {
    value = node.value;
  } else {
    throw new Error(`${TEMPLATE_FILE} has an alias or an empty value, which CloudFormation refuses`);
  }
  const name = node.tag?.slice(1);
  if (name === undefined) return value;
  if (name === "Ref" || name === "Condition") return { [name]: value };
  if (name === "GetAtt" && typeof value === "string") value = value.split(/\.(.*)/, 2);
  return { [`Fn::${name}`]: value };
}

/**
 * Replaces each use of a parameter with its given value. Changing the defaults would not work, since
 * `cdk deploy` keeps a parameter's previous value whatever its default has become.
 */
export function withValues(template: Template, values: Values): Template {
  for (const [name, value] of Object.entries(values)) {
    const parameter = template.Parameters[name];
    if (!parameter) {
      throw new Error(`${name} is not a parameter; there are ${Object.keys(template.Parameters).join(", ")}`);
    }
    if (parameter.NoEcho) {
      throw new Error(`${name} is a secret and would show in the template; use --parameters ${name}=VALUE`);
    }
    if (parameter.AllowedValues && !parameter.AllowedValues.map(String).includes(String(value))) {
      throw new Error(`${name} is ${value}, and must be one of ${parameter.AllowedValues.join(", ")}`);
    }
    // CloudFormation checks only parameters, and this value will not be one.
    const pattern = new RegExp(`^(?:${parameter.AllowedPattern ?? "[^]*"})$`);
    if (!Token.isUnresolved(value) && !pattern.test(String(value))) {
      const rule = parameter.ConstraintDescription ?? `must match ${parameter.AllowedPattern}`;
      throw new Error(`${name} is ${value}, and ${rule}`);
    }
    if (parameter.Type === "Number" && Number.isNaN(Number(value))) {
      throw new Error(`${name} is ${value}, and must be a number`);
    }
  }
  const valueOf = (name: string) =>
    template.Parameters[name]?.Type === "Number" ? Number(values[name]) : String(values[name]);

  const fill = (node: unknown): unknown => {
    if (Array.isArray(node)) return node.map(fill);
    if (typeof node !== "object" || node === null) return node;
    const { Ref: name, "Fn::Sub": text } = node as Fields;
    if (typeof name === "string" && name in values) return valueOf(name);
    if (typeof text === "string") {
      // The values become `Fn::Sub` variables and not text, because one may be another construct's token.
      const used = Object.keys(values).filter((name) => text.includes(`\${${name}}`));
      const variables = Object.fromEntries(used.map((name) => [name, String(values[name])]));
      return used.length > 0 ? { "Fn::Sub": [text, variables] } : node;
    }
    return Object.fromEntries(Object.entries(node).map(([key, value]) => [key, fill(value)]));
  };
  const open = Object.entries(template.Parameters).filter(([name]) => !(name in values));
  return { ...(fill(template) as Template), Parameters: Object.fromEntries(open) };
}

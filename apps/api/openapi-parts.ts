// The pieces of an OpenAPI document, made from zod schemas.
import { z } from "zod";

type Responses = Record<number, object>;

export function schemaOf(schema: z.ZodType, io: "input" | "output" = "output"): z.core.JSONSchema.BaseSchema {
  const converted = z.toJSONSchema(schema, { io });
  delete converted.$schema;
  return converted;
}

export function json(description: string, schema: z.ZodType) {
  return { description, content: { "application/json": { schema: schemaOf(schema) } } };
}

export function text(description: string, type: string) {
  return { description, content: { [type]: { schema: { type: "string" } } } };
}

export function failure(description: string) {
  return json(description, z.object({ error: z.string() }));
}

function parametersOf(shape: z.ZodRawShape) {
  const { properties = {}, required = [] } = schemaOf(z.object(shape), "input");
  return Object.entries(properties).map(([name, property]) => {
    const { description, ...schema } = property as z.core.JSONSchema.BaseSchema;
    return { name, in: "query", required: required.includes(name), description, schema };
  });
}

export function publicGet(operationId: string, summary: string, responses: Responses) {
  return { get: { operationId, summary, security: [], responses } };
}

/** A route that needs the admin token. */
export function dataGet(operationId: string, summary: string, responses: Responses, query?: z.ZodRawShape) {
  const refusals = {
    ...(query && { 400: failure("A parameter is wrong. The error says which, and what it takes.") }),
    401: failure("The token is missing or wrong."),
  };
  const parameters = query && parametersOf(query);
  return { get: { operationId, summary, parameters, responses: { ...responses, ...refusals } } };
}

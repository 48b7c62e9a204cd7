/** A route: its address, its schema and its handler. The app and the OpenAPI document are both made from these. */
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import type { z } from "zod";
import type { Context } from "../context.js";
import type { ById } from "../lookup.js";
import type { SchemaName } from "../openapi/schemas.js";

export interface RouteSchema {
  operationId: string;
  summary: string;
  description?: string;
  /** The meaning of each request header that the route reads. */
  headers?: Record<string, string>;
  query?: z.ZodObject;
  body?: { json: SchemaName; form?: SchemaName };
  /** By status. `content` is the name of a schema, or a media type. `alternative` is one that Accept may ask for. */
  answers: Record<number, { description: string; content?: SchemaName | `${string}/${string}`; alternative?: string }>;
  /** Beyond those that every keyed route, and every id, query and body, can bring. */
  faults?: number[];
}

export interface Route<Given = Context> {
  method: "GET" | "POST" | "DELETE";
  url: string;
  schema: RouteSchema;
  /** A stream would hold a HEAD request open. */
  exposeHeadRoute?: false;
  handler(context: Given, request: FastifyRequest<ById>, reply: FastifyReply): Promise<unknown>;
}

/** Routes that the reference lists under one heading. */
export interface RouteGroup<Given = Context> {
  name: string;
  description: string;
  routes: Route<Given>[];
}

export function addRoutes<Given>(app: FastifyInstance, { routes }: RouteGroup<Given>, context: Given): void {
  // Fastify is not given the schema: a body is parsed and checked in a thread, and a result is sent as it was stored.
  for (const { schema: _, handler, ...address } of routes) {
    app.route<ById>({ ...address, handler: (request, reply) => handler(context, request, reply) });
  }
}

/** The route's path as OpenAPI writes it. */
export function templateOf({ url }: Route): string {
  return url.replace(/:(\w+)/g, "{$1}");
}

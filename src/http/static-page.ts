/** Answers with a page that may style itself, but may run no script and load nothing. */
import type { FastifyReply } from "fastify";

const STYLES_ONLY = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";

export function sendStaticPage(reply: FastifyReply, page: string | Buffer): FastifyReply {
  return reply.type("text/html; charset=utf-8").header("content-security-policy", STYLES_ONLY).send(page);
}

/** Chooses between JSON and CSV by the request's Accept. */
import type { FastifyReply } from "fastify";

export function varyBy(reply: FastifyReply, header: string): void {
  reply.header("vary", [reply.getHeader("vary") ?? [], header].flat().join(", "));
}

export function wantsCsv(reply: FastifyReply): boolean {
  varyBy(reply, "Accept");
  const entries = (reply.request.headers.accept ?? "").split(",");
  const qualityOf = (type: string): number => {
    const entry = entries.find((each) => each.split(";")[0].trim().toLowerCase() === type);
    return entry === undefined ? 0 : Number(/;\s*q=([\d.]+)/i.exec(entry)?.[1] ?? 1);
  };
  return qualityOf("text/csv") > qualityOf("application/json");
}

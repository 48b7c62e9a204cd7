/** The one Lua script: it runs a list of commands as a whole, provided that what they were based on still holds. */
import type { Redis } from "ioredis";

type Argument = string | number | Uint8Array;
export type Command = [name: string, ...Argument[]];

/** A reading command, and the answer it must give or stay below. */
export type Guard = { read: Command; gives: string | number } | { read: Command; below: number };

export interface Transaction {
  guards: Guard[];
  /** A full Redis judges a script by its first write, so one that starts by deleting is always let through. */
  commands: Command[];
}

const SCRIPT = `
  local at = 1
  local function take()
    at = at + 1
    return ARGV[at - 1]
  end
  local function call()
    local length = tonumber(take())
    at = at + length
    return redis.call(unpack(ARGV, at - length, at - 1))
  end
  for _ = 1, tonumber(take()) do
    local answer = call()
    local relation = take()
    if relation == "=" and tostring(answer) ~= take() then return 0 end
    if relation == "<" and answer >= tonumber(take()) then return 0 end
  end
  while at <= #ARGV do call() end
  return 1`;

type Scripted = Redis & { transact?: (values: (string | number | Buffer)[]) => Promise<number> };

/** Answers false, having changed nothing, if a guard does not hold. */
export async function commit(redis: Scripted, { guards, commands }: Transaction): Promise<boolean> {
  if (!redis.transact) redis.defineCommand("transact", { numberOfKeys: 0, lua: SCRIPT });
  const values = [
    guards.length,
    ...guards.flatMap((guard) => [
      guard.read.length,
      ...guard.read,
      ...("gives" in guard ? ["=", guard.gives] : ["<", guard.below]),
    ]),
    ...commands.flatMap((command) => [command.length, ...command]),
  ];
  return (await redis.transact?.(values.map((value) => (typeof value === "object" ? asBuffer(value) : value)))) === 1;
}

export function joined(...parts: Partial<Transaction>[]): Transaction {
  return {
    guards: parts.flatMap(({ guards }) => guards ?? []),
    commands: parts.flatMap(({ commands }) => commands ?? []),
  };
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

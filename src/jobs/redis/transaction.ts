/** Runs a list of commands as a whole, provided that what they were based on still holds. */

import type { Redis } from "ioredis";
import { asBuffer } from "../../storage/bytes.js";
import { keys } from "./keys.js";
import { script } from "./script.js";

type Argument = string | number | Uint8Array;
export type Command = [name: string, ...Argument[]];

/** A reading command, and the answer it must give, or stay below or above. No answer counts as 0. */
export type Guard = { read: Command } & ({ gives: string | number } | { below: number } | { above: number });

export interface Transaction {
  guards: Guard[];
  commands: Command[];
}

/**
 * A full Redis judges a script by its first write, and always lets one through that starts by deleting. This starts
 * the transactions that add next to nothing, among them all that an operator needs in order to make room.
 */
export const EVEN_IF_FULL: Partial<Transaction> = { commands: [["DEL", keys.nothing]] };

/** Redis does not undo a script that fails half-way, so permissions are asked first, which Redis 7 makes possible. */
const transact = script<number>(
  "transact",
  `local at = 1
  local function take()
    at = at + 1
    return ARGV[at - 1]
  end
  local function span()
    local length = tonumber(take())
    at = at + length
    return at - length, at - 1
  end
  local holds = true
  for _ = 1, tonumber(take()) do
    local answer, relation, bound = redis.call(unpack(ARGV, span())) or 0, take(), take()
    if relation == "=" then holds = holds and tostring(answer) == bound
    elseif relation == "<" then holds = holds and tonumber(answer) < tonumber(bound)
    else holds = holds and tonumber(answer) > tonumber(bound) end
  end
  local first = at
  while redis.acl_check_cmd and at <= #ARGV do
    local words = {unpack(ARGV, span())}
    for i, word in ipairs(words) do if #word > 1000 then words[i] = "" end end
    if not redis.acl_check_cmd(unpack(words)) then return redis.error_reply("NOPERM to run " .. words[1]) end
  end
  if not holds then return 0 end
  at = first
  while at <= #ARGV do redis.call(unpack(ARGV, span())) end
  return 1`,
);

/** Answers false, having changed nothing, if a guard does not hold. */
export async function commit(redis: Redis, { guards = [], commands = [] }: Partial<Transaction>): Promise<boolean> {
  const values = [
    guards.length,
    ...guards.flatMap((guard) => [guard.read.length, ...guard.read, ...relationOf(guard)]),
    ...commands.flatMap((command) => [command.length, ...command]),
  ];
  const sendable = values.map((value) => (typeof value === "object" ? asBuffer(value) : value));
  return (await transact(redis, sendable)) === 1;
}

function relationOf(guard: Guard): [string, string | number] {
  if ("gives" in guard) return ["=", guard.gives];
  return "below" in guard ? ["<", guard.below] : [">", guard.above];
}

export function joined(...parts: Partial<Transaction>[]): Transaction {
  return {
    guards: parts.flatMap(({ guards }) => guards ?? []),
    commands: parts.flatMap(({ commands }) => commands ?? []),
  };
}

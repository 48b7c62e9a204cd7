/**
 * Shares an amount, such as threads or bytes, among tenants. A tenant gets more only if it would then hold no more
 * than was free (dynamic thresholds; Choudhury and Hahne 1998), so whatever some take leaves room for a newcomer. Of
 * the tenants that wait, the one that holds least goes first, and then the one that has held least over time.
 */
import { TemperaError } from "../../spec/errors.js";

/** Who is asking. The signal aborts when nobody waits for the answer any more. */
export interface Caller {
  owner: string;
  signal: AbortSignal;
}

export type Release = () => void;

interface Account {
  held: number;
  /** The sum of amount × milliseconds, which starts at that of the tenant last served. */
  used: number;
  /** In order of arrival. */
  waiting: Set<{ amount: number; admit: (release: Release) => void }>;
}

/** A larger amount counts as this share, so that two of any size leave room for small ones. */
const LARGEST_SHARE = 0.4;
export const MOST_WAITING = 2000;

export class FairSemaphore {
  private readonly accounts: Map<string, Account> = new Map();
  private free: number;
  private lastServed: number = 0;

  /** `what` names in a refusal the requests that use it, such as "uploads". */
  constructor(
    private readonly what: string,
    private readonly capacity: number,
    private readonly patienceSeconds: number,
  ) {
    this.free = capacity;
  }

  /** How many requests are waiting, and how much is held. */
  get load(): { waiting: number; held: number } {
    const waiting = [...this.accounts.values()].reduce((count, account) => count + account.waiting.size, 0);
    return { waiting, held: this.capacity - this.free };
  }

  /** Holds the amount for as long as `work` lasts. */
  async use<T>(caller: Caller, amount: number, work: () => Promise<T>): Promise<T> {
    const release = await this.acquire(caller, amount);
    try {
      return await work();
    } finally {
      release();
    }
  }

  /** Rejects if the caller leaves first, or the wait is too long. */
  async acquire({ owner, signal }: Caller, asked: number): Promise<Release> {
    signal.throwIfAborted();
    const amount = Math.min(Math.ceil(asked), Math.floor(LARGEST_SHARE * this.capacity));
    const account = this.accounts.get(owner) ?? { held: 0, used: this.lastServed, waiting: new Set() };
    if (account.waiting.size >= MOST_WAITING) throw this.refusal(account);
    this.accounts.set(owner, account);
    if (account.waiting.size === 0 && account.held + amount <= this.free) return this.grant(account, amount);
    return new Promise((resolve, reject) => {
      const stopWaiting = (): void => {
        account.waiting.delete(waiter);
        clearTimeout(timer);
        signal.removeEventListener("abort", giveUp);
      };
      const giveUp = (): void => {
        stopWaiting();
        reject(signal.aborted ? signal.reason : this.refusal(account));
        this.serve();
      };
      const waiter = {
        amount,
        admit(release: Release): void {
          stopWaiting();
          resolve(release);
        },
      };
      const timer = setTimeout(giveUp, 1000 * this.patienceSeconds);
      signal.addEventListener("abort", giveUp);
      account.waiting.add(waiter);
      this.serve();
    });
  }

  private serve(): void {
    for (let account = this.next(); account; account = this.next()) {
      const [{ amount, admit }] = account.waiting;
      admit(this.grant(account, amount));
    }
    for (const [owner, { held, waiting }] of this.accounts)
      if (held === 0 && waiting.size === 0) this.accounts.delete(owner);
  }

  private next(): Account | undefined {
    const fits = ({ held, waiting: [first] }: Account): boolean => !!first && held + first.amount <= this.free;
    return [...this.accounts.values()].filter(fits).sort((a, b) => a.held - b.held || a.used - b.used)[0];
  }

  /** To release twice does no harm. */
  private grant(account: Account, amount: number): Release {
    const start = performance.now();
    let isHeld = true;
    account.held += amount;
    this.free -= amount;
    this.lastServed = Math.max(this.lastServed, account.used);
    return (): void => {
      if (!isHeld) return;
      isHeld = false;
      account.held -= amount;
      account.used += amount * (performance.now() - start);
      this.free += amount;
      this.serve();
    };
  }

  private refusal({ held }: Account): TemperaError {
    return held > 0
      ? new TemperaError("too_many_requests", `Too many of your ${this.what} are in hand. Send fewer at a time.`)
      : new TemperaError("unavailable", `Too many ${this.what} are in hand. Try again shortly.`);
  }
}

/** Whether a job can be stored now. It is asked at the start, by /readyz, and every second so that the log tells. */
import type { Logger } from "pino";
import { SMALL_JOB_BYTES } from "../blobs/blobs.js";
import { Misconfiguration, Outage, outageOf } from "../outage.js";
import type { Connections } from "../redis/connections.js";
import { keys } from "../redis/keys.js";
import { checkPermissions, recheckPermissions } from "../redis/permissions.js";
import { checkServer, readInfo, risksOf } from "../redis/server-info.js";
import { commit, type Transaction } from "../redis/transaction.js";
import type { Database } from "../store/database.js";
import { roomInRedis } from "../tenants/admission.js";
import { repeat, type Stop } from "./periodic-tasks.js";

const CHECK_MILLISECONDS = 1000;
const CONNECTING_MILLISECONDS = 10_000;
/** A trial of the blob store may cost money, so one that went well stands for a while. */
const BLOB_TRIAL_MILLISECONDS = { asked: 2000, unasked: 60_000 };
/** This is refused as any write would be, though it changes nothing. */
const IDLE_WRITE: Partial<Transaction> = { commands: [["SET", keys.nothing, "", "XX"]] };

export class Readiness {
  /** Once Redis has been found fit and `prepare` has run. Until then nothing else may use Redis. */
  isOpen: boolean = false;
  readonly opened: Promise<void>;
  fault: Outage | undefined;
  private announceOpen: () => void = (): void => {};
  private isVetted: boolean = false;
  private blobsTriedAt: number = -Infinity;
  private checking: Promise<Outage | undefined> | undefined;
  private readonly risksTold: Set<string> = new Set();

  constructor(
    private readonly connections: Connections,
    private readonly database: Database,
    private readonly prepare: () => Promise<void>,
    private readonly log: Logger,
  ) {
    this.opened = new Promise((resolve) => {
      this.announceOpen = resolve;
    });
    connections.main.on("close", (): void => {
      this.isVetted = false;
    });
  }

  /** Throws a fault that only an operator can mend. With any other the service starts, and waits for it to pass. */
  async start(): Promise<Stop> {
    const { main } = this.connections;
    if (main.status !== "ready" && !this.connections.fault) {
      await new Promise((resolve) => {
        main.once("ready", resolve).once("error", resolve);
        setTimeout(resolve, CONNECTING_MILLISECONDS).unref();
      });
    }
    const fault = await this.findFault(0, true);
    if (fault instanceof Misconfiguration) throw fault;
    this.tell(fault);
    return repeat("check readiness", () => this.check(BLOB_TRIAL_MILLISECONDS.unasked), this.log, CHECK_MILLISECONDS);
  }

  /** Callers that come together share one check. */
  check(blobTrialMilliseconds: number = BLOB_TRIAL_MILLISECONDS.asked): Promise<Outage | undefined> {
    this.checking ??= this.findFault(blobTrialMilliseconds, false)
      .then((fault) => this.tell(fault))
      .finally(() => {
        this.checking = undefined;
      });
    return this.checking;
  }

  private async findFault(blobTrialMilliseconds: number, isThorough: boolean): Promise<Outage | undefined> {
    try {
      await this.tryRedis();
      await this.database.blobs.open().catch((error): void => {
        // Jobs can be read and deleted while the blob store is away, but nothing may be done with the wrong one.
        if (error instanceof Misconfiguration) throw error;
      });
      if (!this.isOpen) await this.prepare();
      this.isOpen = true;
      this.announceOpen();
      await this.database.commit(IDLE_WRITE);
      await roomInRedis(this.database, SMALL_JOB_BYTES);
      await this.tryBlobs(blobTrialMilliseconds, isThorough);
      return undefined;
    } catch (error) {
      const fault = outageOf(error) ?? new Outage("A check of Redis failed. The log has the cause.", { cause: error });
      if (fault instanceof Misconfiguration) this.isVetted = false;
      return fault;
    }
  }

  private async tryRedis(): Promise<void> {
    const { main, fault, address } = this.connections;
    if (main.status !== "ready") throw outageOf(fault) ?? new Outage("Redis is not available.", { cause: fault });
    if (this.isVetted) return recheckPermissions(main);
    const info = await readInfo(main, "default");
    checkServer(info);
    // The refusal says what is wrong, and has the connection look for the primary again.
    if (info.role === "slave") await commit(main, IDLE_WRITE);
    await checkPermissions(main, address, this.database.replicas);
    this.warnOnce(risksOf(info, this.database.replicas));
    this.isVetted = true;
  }

  private async tryBlobs(standsMilliseconds: number, isThorough: boolean): Promise<void> {
    const { blobs } = this.database;
    const isRecent = performance.now() - this.blobsTriedAt < standsMilliseconds;
    if (!blobs.isInUse || (isRecent && !blobs.hasFailedWrite)) return;
    this.blobsTriedAt = -Infinity;
    await blobs.tryOut(isThorough);
    this.blobsTriedAt = performance.now();
    this.warnOnce(blobs.store.warnings ?? []);
  }

  private warnOnce(risks: string[]): void {
    for (const risk of risks) {
      if (!this.risksTold.has(risk)) this.log.warn(risk);
      this.risksTold.add(risk);
    }
  }

  private tell(fault: Outage | undefined): Outage | undefined {
    if (fault && fault.message !== this.fault?.message)
      this.log.warn({ err: fault.cause }, `No job can be stored. ${fault.message}`);
    if (!fault && this.fault) this.log.info("Jobs can be stored again.");
    this.fault = fault;
    return fault;
  }
}

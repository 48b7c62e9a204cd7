/** The client's calls for named models. */
import { TemperaError } from "../spec/errors.js";
import type { PageQuery } from "../spec/job.js";
import type { ModelList, NamedModel, NamedVersion } from "../spec/named-model.js";
import type { Effects, EffectsQuestion, Predicted, PredictOptions } from "../spec/questions.js";
import type { Format, JobData } from "../spec/spec.js";
import { bodyOf, type FileData, headersOf, isFile, type Repeatable, searchOf } from "./requests.js";
import type { Transport } from "./transport.js";

/** The default is the latest version. */
type Asking = { version?: number; format?: Format };

function pathOf(name: string): string {
  // An address would drop these, and so come to name something else.
  if (/^\.{0,2}$/.test(name))
    throw new TemperaError("invalid_spec", "A model's name cannot be empty, or one or two dots.");
  return `models/${encodeURIComponent(name)}`;
}

export class Models {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Adds a version, from a job that has ended or from a model file. The first one makes the model. */
  async publish(name: string, from: { job: string } | FileData, options: Repeatable = {}): Promise<NamedVersion> {
    const body = isFile(from) ? bodyOf(from, {}) : from;
    return this.#transport.json(`${pathOf(name)}/versions`, { method: "POST", body, headers: headersOf(options) });
  }

  list(query: Partial<PageQuery> = {}): Promise<ModelList> {
    return this.#transport.json(`models?${searchOf(query)}`);
  }

  async get(name: string): Promise<NamedModel> {
    return this.#transport.json(pathOf(name));
  }

  /** One prediction for each row of `data`, in order, and the version that made them. */
  async predict<const Options extends PredictOptions & Asking = PredictOptions>(
    name: string,
    data: FileData | JobData,
    options?: Options,
  ): Promise<{ version: number; predictions: Predicted<Options>[] }> {
    const { version, ...asked }: Asking = options ?? {};
    const path = `${pathOf(name)}/predict?${searchOf({ version })}`;
    return this.#transport.json(path, { method: "POST", body: bodyOf(data, asked) });
  }

  /** A version that was made from a file needs `data`. */
  async effects(
    name: string,
    { data, version, ...asked }: EffectsQuestion & Asking & { data?: FileData | JobData },
  ): Promise<Effects & { version: number }> {
    const path = `${pathOf(name)}/effects?${searchOf({ version })}`;
    return this.#transport.json(path, { method: "POST", body: bodyOf(data, asked) });
  }

  /** The bytes of a version's model file. */
  async file(name: string, version: number): Promise<Uint8Array> {
    const response = await this.#transport.send(`${pathOf(name)}/versions/${Number(version)}/model`);
    return new Uint8Array(await response.arrayBuffer());
  }

  async deleteVersion(name: string, version: number): Promise<void> {
    await this.#transport.send(`${pathOf(name)}/versions/${Number(version)}`, { method: "DELETE" });
  }

  /** With all its versions. */
  async delete(name: string): Promise<void> {
    await this.#transport.send(pathOf(name), { method: "DELETE" });
  }
}

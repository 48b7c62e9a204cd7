/** Text that a thread writes, as a stream. Each chunk is asked for, so a slow reader costs one chunk of memory. */
import { Readable } from "node:stream";
import { MessageChannel, type MessagePort } from "node:worker_threads";

const CHUNK_CHARACTERS = 2 ** 18;

/** `start` has a thread call `feedDownload` with the port. The stream ends with `signal`, read or not. */
export function download(start: (port: MessagePort) => Promise<void>, signal: AbortSignal): Readable {
  signal.throwIfAborted();
  const { port1: port, port2 } = new MessageChannel();
  const stream = new Readable({
    read: (): void => port.postMessage("more"),
    destroy: (error, done): void => {
      port.close();
      done(error);
    },
  });
  port.on("message", (chunk: Uint8Array | null) => stream.push(chunk));
  signal.addEventListener("abort", () => stream.destroy());
  start(port2).catch((error) => stream.destroy(error));
  return stream;
}

/** The thread's side. It settles when the reader has closed the port, at the end or before it. */
export function feedDownload(pieces: Iterable<string>, port: MessagePort): Promise<void> {
  const iterator = pieces[Symbol.iterator]();
  const nextChunk = (): Uint8Array | null => {
    let text = "";
    while (text.length < CHUNK_CHARACTERS) {
      const piece = iterator.next();
      if (piece.done) break;
      text += piece.value;
    }
    return text ? new TextEncoder().encode(text) : null;
  };
  return new Promise((resolve, reject) => {
    port.on("close", resolve).on("message", (): void => {
      try {
        port.postMessage(nextChunk());
      } catch (error) {
        reject(error);
      }
    });
  });
}

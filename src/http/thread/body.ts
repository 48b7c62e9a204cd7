/** A request's bytes, as a thread is given them. */

/** The first `size` bytes of the blocks. Joining them would hold up the event loop. */
export interface Content {
  blocks: Uint8Array[];
  size: number;
}

/** Only a form has more than one part. */
export interface Body {
  kind: "json" | "form" | "file";
  parts: (Content & { name: string })[];
  size: number;
}

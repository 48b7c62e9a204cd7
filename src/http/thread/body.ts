/** A request's bytes, as a thread is given them. */

/** The first `size` bytes of the blocks. Joining them would hold up the event loop. */
export interface Content {
  blocks: Uint8Array[];
  size: number;
}

/** A JSON body has one part. */
export interface Body {
  kind: "json" | "form";
  parts: (Content & { name: string })[];
  size: number;
}
